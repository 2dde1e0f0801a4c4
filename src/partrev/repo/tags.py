"""Tags, which an import makes, travel with history. One that a repository has already is never moved."""

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from partrev.base.safe_paths import UnsafePathError
from partrev.repo.refs import is_branch_name
from partrev.storage.errors import DamageError
from partrev.storage.heads import TAG
from partrev.storage.store import Store
from partrev.storage.transfer import End, Transfer, end_of


class Carried(NamedTuple):
    """The tags that were copied, and why others were not."""

    names: list[str]
    warnings: list[str]


def tags_in(repository: Store | End) -> dict[str, str]:
    """Give the revision of each tag."""
    return {name.removeprefix(TAG): tip for name, tip in end_of(repository).refs().items() if name.startswith(TAG)}


def lacking(offered: Mapping[str, str], there: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
    """Pick the valid tags that are not there yet, and say why any other is left out."""
    new, warnings = {}, []
    for name, revision in offered.items():
        if not is_branch_name(name) or not re.fullmatch("[0-9a-f]{64}", revision):
            warnings.append(f"the tag {name[:200]} was left out: its name or its revision is not valid")
        elif name not in there:
            new[name] = revision
        elif there[name] != revision:
            warnings.append(f"the tag {name} names one revision here and another on the remote; neither was moved")
    return new, warnings


def carry(source: Store | End, target: Store, transfer: Transfer, *, every: bool) -> Carried:
    """Copy the tags whose revisions the target holds, or `every` one with its revisions."""
    new, warnings = lacking(tags_in(source), tags_in(target))
    added, warnings = carried = Carried([], warnings)

    def add(names: list[str]) -> None:
        for name in names:
            if target.history.ref(TAG + name) is None:
                target.history.set_ref(TAG + name, new[name])
                added.append(name)

    held = target.history.holding(set(new.values()))
    if held:
        transfer.deliver(held, partial(add, [name for name in new if new[name] in held]))
    for name in (name for name in new if every and new[name] not in held):
        try:
            transfer.deliver([new[name]], partial(add, [name]))
        except (DamageError, UnsafePathError) as error:
            warnings.append(f"the tag {name} was left out: {error.message}")
    return carried
