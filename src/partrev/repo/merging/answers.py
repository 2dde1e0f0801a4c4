"""Which conflicts an answer is meant for."""

from collections.abc import Sequence

from partrev.base.errors import PartrevError
from partrev.base.paths import is_under
from partrev.model.conflicts import VALUE, Conflict
from partrev.repo.merging.operation import Merging

_LIST = "`partrev resolve` lists the conflicts."


def answers_for(merging: Merging, paths: Sequence[str], wanted: str | None, answer: str) -> dict[str, dict[str, str]]:
    """Give an answer to each conflict that it fits, by part and then by conflict. A named one is answered anew."""
    found: list[tuple[str, str, Conflict]] = []
    for part, outcome in merging.outcomes.items():
        if not paths or is_under(outcome.path, paths):
            among = [*outcome.conflicts, *outcome.resolved] if wanted else outcome.conflicts
            found += [(part, outcome.path, conflict) for conflict in among]
    if wanted:
        found = [item for item in found if item[2].id == wanted] or [
            item for item in found if wanted.casefold() in (item[2].id.casefold(), item[2].feature.casefold())
        ]
    if not found:
        raise PartrevError(f"{wanted or ', '.join(paths) or merging.pending.name}: no such conflict is open", _LIST)
    if wanted and not paths and len(files := sorted({path for _, path, _ in found})) > 1:
        raise PartrevError(f"{wanted}: a conflict in each of {', '.join(files)}", "Name the file as well.")
    if answer.startswith(VALUE) and len(found) > 1:
        raise PartrevError(f"a value answers one conflict, and {len(found)} are open", f"Name one. {_LIST}")
    fitting = [item for item in found if answer.partition(":")[0] in item[2].choices]
    if not fitting:
        _, path, conflict = found[0]
        ways = ", ".join(f"--{choice}" for choice in conflict.choices)
        hint = f"It takes {ways}; or mend the file yourself, then give --edited."
        raise PartrevError(f"{conflict.id} cannot be resolved with --{answer.partition(':')[0]}", hint, path=path)
    answers: dict[str, dict[str, str]] = {}
    for part, _, conflict in fitting:
        answers.setdefault(part, {})[conflict.id] = answer
    return answers


def edited_under(merging: Merging, paths: Sequence[str]) -> list[str]:
    """List the files that `--edited` means. A folder, or no path at all, stands for its files in conflict."""
    in_conflict = dict.fromkeys(conflict.path for conflict in merging.conflicts())
    found = [each for path in paths or [""] for each in [p for p in in_conflict if is_under(p, [path])] or [path]]
    if "" in found:
        raise PartrevError("no conflict is open", "Name the files that you have edited.")
    return found
