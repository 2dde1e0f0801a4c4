"""Where an object stands once the joints of its assembly are solved."""

from partrev.formats.freecad.assembly.structure import RIGID
from partrev.geometry.builder import View
from partrev.geometry.errors import Unsupported
from partrev.model.feature import Feature
from partrev.model.frame import Frame

_DEEPEST = 100  # subassemblies within each other


def place_of(view: View, feature: Feature) -> Frame:
    """Give an object's placement: as its joints or its attachment put it, or else as it was saved."""
    for _ in range(_DEEPEST):
        joints = view.context_of(feature.name)["placed by"]
        if joints != RIGID or not (source := _source(view, feature)):
            break
        view, feature = source
    if joints not in ("", RIGID) and (place := view.facts(joints).get("places", {}).get(feature.name)):
        return Frame.from_value(place)
    return unsolved_place(view, feature)


def unsolved_place(view: View, feature: Feature) -> Frame:
    """Give an object's placement before any joint has moved it."""
    return view.frame(feature.name) if feature.attached else feature.frame


def _source(view: View, member: Feature) -> tuple[View, Feature] | None:
    """A member of a rigid subassembly is a link, and stands where its source stands in the source's assembly."""
    if member.type == "App::LinkElement" or "LinkedObject" not in member.inputs:
        return None
    link = member.inputs["LinkedObject"][0]
    document = view.document(link.file)
    try:
        source = document.definition(link.feature)
    except Unsupported:  # its file is missing
        return None
    return (document, source) if source else None
