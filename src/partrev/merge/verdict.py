"""What the rebuild says of a merge. A fault counts against it only if neither side has that fault by itself."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from partrev.base.words import some
from partrev.geometry.results import Note, Solid
from partrev.model.conflicts import OR_ACCEPT, SIDES, Conflict, Decisions, Side
from partrev.model.feature import Value


@dataclass(frozen=True)
class Trial:
    """One version, built. All names are those of the merge."""

    features: Collection[str]
    solids: Collection[Solid]
    notes: Iterable[Note]
    showing: Collection[str]  # the features that leave a face on a solid
    stored: Collection[str] = ()

    @property
    def failures(self) -> dict[str, str]:
        return {note.feature: note.text for note in self.notes if note.fails}

    @property
    def pieces(self) -> dict[str, int]:
        return {solid.name: solid.pieces for solid in self.solids}


def new_failures(trial: Trial, sides: Iterable[Trial]) -> tuple[dict[str, str], list[str]]:
    """Give the features that fail only now, each with its cause, and the reasons why the rest is not proved."""
    sides = list(sides)
    old = {name: text for side in sides for name, text in side.failures.items()}
    failures, doubts = {}, []
    for name, text in trial.failures.items():
        if any(name in side.stored for side in sides) or "no saved shape" in text or "cannot work out" in text:
            doubts.append(f"partrev cannot rebuild {name}")
        elif name in old or (old and "as it was saved" in text):
            doubts.append(f"{name} does not build on its own side either ({old.get(name, text)})")
        else:
            failures[name] = text
    doubts += [
        f"partrev does not get the saved shape of {n.feature}"
        for side in sides
        for n in side.notes
        if n.code == "differs"
    ]
    invalid = [solid.name for solid in trial.solids if not solid.valid]
    flawed = {solid.name for side in sides for solid in side.solids if not solid.valid}
    replaced = flawed - trial.pieces.keys()  # a new last operation takes over the flaw of the solid before it
    for name in invalid if not failures else ():
        if name in flawed or replaced:
            doubts.append(f"{name} is no valid solid, and was none on its own side")
        else:
            failures[name] = "the solid is not valid"
    return failures, list(dict.fromkeys(doubts))


def judge(
    merged: Trial, sides: Mapping[Side, Trial], base_pieces: Callable[[], Mapping[str, int]], decisions: Decisions
) -> bool:
    """Say whether the merge is proved, and turn what is wrong with it into conflicts."""

    def ask(kind: str, name: str, text: str, values: tuple[Value, Value, Value] = (None, None, None)) -> None:
        text = f"{name}: {text}" if name else text
        decisions.ask_of_file(Conflict(f"{name}:{kind}", kind, name, "", *values, text, choices=OR_ACCEPT))

    failures, doubts = new_failures(merged, sides.values())
    for name, cause in failures.items():
        ask("fails", name, f"each side builds, but together it fails: {cause}")
    for doubt in doubts:
        decisions.warn(f"unverified: {doubt}")
    if merged.failures or doubts:
        return False
    if not merged.solids and all(side.solids for side in sides.values()):
        ask("fails", next(iter(sides["ours"].pieces)), "each side has a solid, but together they leave none")
        return False
    if merged.stored:
        decisions.warn(
            f"partrev cannot rebuild {some(list(merged.stored))}, and took what a side saved for these inputs"
        )
    now = merged.pieces

    def before(name: str, pieces: Mapping[str, int]) -> int:
        """A new last operation takes the place of the solid that it goes on from."""
        return pieces.get(name) or max((count for other, count in pieces.items() if other not in now), default=1)

    for name, count in now.items():
        ours, theirs = (before(name, sides[side].pieces) if count > 1 else 1 for side in SIDES)
        if count > max(ours, theirs):
            base = before(name, base_pieces())
            if count > max(ours, base) + max(theirs, base) - base:
                ask("splits", name, f"the two edits together leave it in {count} pieces", (base, ours, theirs))
    for name in merged.features:
        having = [trial for trial in sides.values() if name in trial.features]
        if having and name not in merged.showing and all(name in trial.showing for trial in having):
            ask("drowned", name, "with both edits, it leaves no face on the solid")
    return not failures
