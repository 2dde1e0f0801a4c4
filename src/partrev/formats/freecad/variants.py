"""Links that vary a copy of their source ("copy on change").

Such a link has values of its own that mirror its source's. Once one of them differs, FreeCAD copies the source into
the link's document, and from then on the link mirrors the copy.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from partrev.base.errors import PartrevError
from partrev.model.expressions.draft import same
from partrev.model.expressions.syntax import Path, UnknowableError
from partrev.model.expressions.workspace import FormulaJob, OpenDocument, Workspace
from partrev.model.feature import Feature

_MODE = "LinkCopyOnChange"
_LINKS_OWN = ("_", "Link", "Scale", "Element", "ShowElement", "PlacementList", "Visibility", "Label2")


def tracks_source(link: Feature) -> bool:
    """Whether FreeCAD copies the link's source afresh whenever that changes."""
    return link.value(_MODE) == "Tracking" and _has_copy(link)


def mirror_values(document: OpenDocument, edits: Mapping[str, Sequence[Path]]) -> None:
    """Make each link and the object of this document that it shows follow whichever of the two is given a value."""
    model = document.resolver.model
    for link in _varying(document):
        shown = link.inputs["LinkedObject"][0]
        if not _has_copy(link):
            _refuse_own_values(document, link, edits.get(link.name, ()))
        if shown.file or shown.elements or shown.feature not in model.by_name:
            continue
        source = model[shown.feature]
        for key in _mirrored(link, source):
            given = [*edits.get(link.name, ()), *(document.resolver.path(link, field) for field in link.expressions)]
            if all(path[0] != key for path in given):
                document.mirrors[link.name][key] = f"{source.name}.{key}"
            elif _has_copy(link):
                document.mirrors[source.name][key] = f"{link.name}.{key}"


def _refuse_own_values(document: OpenDocument, link: Feature, edits: Sequence[Path]) -> None:
    """FreeCAD makes the copy as the value is typed. It makes none for a value that it finds in the file."""
    for key in (str(path[0]) for path in edits):
        if key in _mirrored(link, link) and not same(document.draft(link).raw(key), link.value(key)):
            hint = "Give the link a value of its own in FreeCAD once, or set the value on its source."
            raise PartrevError(
                f"{link.title}.{key}: the link needs a copy of its source, which only FreeCAD makes", hint
            )


def doubt_copies(workspace: Workspace) -> None:
    """Where FreeCAD would make a new copy, which partrev does not, the link and all that reads it are in doubt."""
    main = workspace.main
    for link in _varying(main):
        doubt = FormulaJob(main, link, _MODE, (_MODE,), link.value(_MODE))
        if tracks_source(link):
            doubt.error = UnknowableError("only FreeCAD copies its source again")
            for source in link.inputs.get("LinkCopyOnChangeSource", ()):
                doubt.reads_outside |= bool(source.file)
                doubt.shapes.update(() if source.file else (source.feature,))
        elif not _has_copy(link) and (key := _differing(workspace, link)):
            doubt.error = UnknowableError(
                f"its {key} is not that of its source, and only FreeCAD makes the varied copy"
            )
            doubt.changed = True
        else:
            continue
        for job in workspace.finished:
            if job.document is main and link.name in main.resolver.passed(job.feature, job.text):
                job.needs[doubt] = None
        workspace.finished.insert(0, doubt)


def _varying(document: OpenDocument) -> Iterator[Feature]:
    for feature in document.resolver.model.features:
        if feature.value(_MODE) in ("Enabled", "Owned", "Tracking") and feature.inputs.get("LinkedObject"):
            yield feature


def _has_copy(link: Feature) -> bool:
    return link.value(_MODE) == "Owned" or "LinkCopyOnChangeGroup" in link.inputs


def _mirrored(link: Feature, source: Feature) -> list[str]:
    shared = (key for key, item in link.parameters.items() if key in source.parameters and not item.computed)
    return [key for key in shared if "." not in key and not key.startswith(_LINKS_OWN)]


def _differing(workspace: Workspace, link: Feature) -> str:
    """The first of the link's values that is not its source's."""
    found = workspace.shown_by(workspace.main, link)
    if found is None:
        return ""
    ours, theirs = workspace.main.draft(link), found[0].draft(found[1])
    return next((key for key in _mirrored(link, found[1]) if not same(ours.raw(key), theirs.raw(key))), "")
