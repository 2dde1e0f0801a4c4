"""Colours and view settings, and the members that no XML names. Where both sides changed one, the host's stays."""

from collections.abc import Collection, Mapping

from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.write.package import EditableArchive, merge_properties, properties
from partrev.model.feature import Model

Named = tuple[EditableArchive, Mapping[str, str]]  # a file, and the new name of each of its objects


def write_views(
    target: EditableArchive,
    model: Model,
    host: Mapping[str, str],
    base: Named | None,
    guest: Named | None,
    *,
    restyle: bool,
    toggled: Collection[str] = (),
) -> None:
    """Give each feature its view, with the guest's changes to it.

    Without `restyle`, the guest gives only the views of the objects that the host lacks. The `toggled` objects have
    another Visibility than in the host.
    """
    if target.views is None and guest and guest[0].views is not None:
        target.views, host, guest = target.adopted(guest[0].views, guest[0]), guest[1], None
    holder = None if target.views is None else target.views.find("ViewProviderData")
    if holder is None:
        return
    mine = _providers((target, host))
    was, yours = _providers(base), _providers(guest)
    nodes = []
    for feature in model.features:
        node = mine.get(feature.name)
        if guest and feature.name in yours:
            if node is None:
                node = target.adopted(yours[feature.name], guest[0])
            elif base and restyle and feature.name in was:
                merge_properties(target, node, None, (base[0], was[feature.name]), (guest[0], yours[feature.name]))
        if node is not None:
            node.set("name", feature.name)
            if (
                "Visibility" in feature.parameters
                and (shown := properties(node).get("Visibility")) is not None
                and (guest or feature.name in toggled)
            ):
                shown[0].set("value", "true" if feature.value("Visibility") else "false")
            nodes.append(node)
    holder[:] = nodes


def merge_extras(target: EditableArchive, base: EditableArchive, guest: EditableArchive) -> None:
    """Take each unnamed member, such as the thumbnail, that the host left as it was."""
    was = base.extras()
    for name, data in guest.extras().items():
        if target.members.get(name) == was.get(name):
            target.put_extra(name, data)


def _providers(file: Named | None) -> dict[str, Element]:
    if file is None or file[0].views is None:
        return {}
    nodes = file[0].views.iterfind("ViewProviderData/ViewProvider")
    return {file[1][name]: node for node in nodes if (name := node.get("name", "")) in file[1]}
