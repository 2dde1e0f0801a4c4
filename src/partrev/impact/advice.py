"""What a change means for making a part: whether its process plan holds, and what a rework takes."""

from collections.abc import Iterator

from partrev.base.errors import PartrevError
from partrev.base.words import counted
from partrev.impact.results import Advice, Affected
from partrev.parts import formats
from partrev.parts.file_tree import FileTree

_MOST_LINES = 6


def process_plan(part: Affected, old: FileTree, new: FileTree) -> Iterator[Advice]:
    """Check the plan of a part whose solids changed, or the plans of the parts whose annotations `part` is.

    A sidecar, or tolerances in its own file, declare a part as machined.
    A what-if shows in `part.bodies`, and not in the trees.
    """
    from partrev.parts.sidecar import is_sidecar, parts_annotated_by, sidecar_of

    if is_own := not is_sidecar(part.path):
        has_tolerances = part.path in new.files and bool(formats.of(part.path).annotations(new.part(part.path))[0])
        has_sidecar = part.bodies and any(tree.find(sidecar_of(part.path)) for tree in (old, new))
        paths = [part.path] if (has_tolerances or has_sidecar) and all(part.bodies or ()) else []
    else:  # a part that changes too has its own verdict
        paths = [path for path in parts_annotated_by(part.path, new.files) if old.files.get(path) == new.files[path]]
    if not paths:
        return
    from partrev.machining.checking import check_subjects  # slow to load
    from partrev.machining.planning import Subject, shop_for
    from partrev.machining.results import VERDICTS

    for path in paths:
        was = part.old_path if is_own and part.old_path else path
        topic = "Process plan" if is_own else f"Process plan of {path}"
        try:
            sources, bodies = (old.part(was), new.part(path)), part.bodies or (None, None)
            before, after = (Subject.of(source, bodies=own) for source, own in zip(sources, bodies, strict=True))
            found = check_subjects(before, after, shop_for(sources[1]))
        except Exception as error:  # the rest of the report stands without it
            why = error.message if isinstance(error, PartrevError) else f"planning failed ({error!r})"
            yield Advice(topic, "unknown", (why,))
            continue
        yield Advice(topic, VERDICTS[found.verdict], _first(found.reasons))
        if part.disposition and part.disposition.action == "rework" and found.rework:
            yield Advice("Rework", counted(len(found.rework), "operation"), found.rework)


def _first(lines: list[str]) -> tuple[str, ...]:
    if len(lines) <= _MOST_LINES:
        return tuple(lines)
    return (*lines[:_MOST_LINES], f"and {len(lines) - _MOST_LINES} more, which `partrev plan --check` lists")
