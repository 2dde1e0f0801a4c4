"""Where other departments add their word on a part to an impact. Every form of the report prints it."""

from collections.abc import Callable, Iterable, Iterator

from partrev.base.errors import PartrevError
from partrev.base.words import counted
from partrev.impact.results import Advice, Affected
from partrev.parts.file_tree import FileTree

# Called for each part whose verdict is "changes", with the trees before and after. `part.bodies` holds its rebuilt
# solids, old and new, and `part.disposition` what becomes of its stock. A what-if shows in the bodies, not the trees.
# It is also called, with no bodies, for each changed file of annotations.
Adviser = Callable[[Affected, FileTree, FileTree], Iterable[Advice]]

_MOST_LINES = 6


def process_plan(part: Affected, old: FileTree, new: FileTree) -> Iterator[Advice]:
    """Whether the plan holds, and what a rework takes."""
    from partrev.machining.checking import check_subjects
    from partrev.machining.planning import Subject, shop_for
    from partrev.machining.results import VERDICTS
    from partrev.parts.sidecar import parts_annotated_by

    if part.bodies:
        paths = [part.path] * all(part.bodies)
    else:  # a part that changes too has its own verdict
        paths = [path for path in parts_annotated_by(part.path, new.files) if old.files.get(path) == new.files[path]]
    for path in paths:
        was = part.old_path if part.bodies and part.old_path else path
        topic = "Process plan" if part.bodies else f"Process plan of {path}"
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
            count = len(found.rework)
            yield Advice("Rework", counted(count, "operation"), found.rework)


def _first(lines: list[str]) -> tuple[str, ...]:
    more = len(lines) - _MOST_LINES
    return (*lines[:_MOST_LINES], *[f"and {more} more, which `partrev plan --check` lists"] * (more > 0))


ADVISERS: tuple[Adviser, ...] = (process_plan,)
