"""New features that stand on a step which the other side removed. They can go on from the solid before that step."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from partrev.diff.tolerance import same_frame
from partrev.merge.inputs import Links
from partrev.merge.versions import Versions, is_numbered
from partrev.model.conflicts import Decisions, Side, other
from partrev.model.feature import Feature, Link

STACKING = ("boolean", "fillet", "chamfer")


class Bypass:
    """Moves such features to the solid before the step. Only a rebuild shows whether their faces are still there."""

    def __init__(self, versions: Versions, decisions: Decisions) -> None:
        self._versions, self._roster, self._decisions = versions, versions.roster, decisions
        self.steps: dict[str, tuple[Side, list[str]]] = {}  # by removed step: the side that stands on it, and with what

    def spares(self, step: str, keeper: Side, users: list[str], alive: Collection[str]) -> bool:
        """Whether the users can do without the step."""
        held = self._roster.versions[step]
        if "base" not in held or self._decisions.is_answered(f"{held['base'].name}:needed"):
            return False
        before = self._before(step, keeper, alive)
        if before is None or not all(self._can_move(user, keeper, step, before) for user in users):
            return False
        if any(set(users) & set(others) for _, others in self.steps.values()):
            return False  # two removed steps may lead to one solid, and each has its own numbers
        self.steps[step] = keeper, users
        return True

    def relinked(self, alive: Collection[str]) -> Iterator[tuple[str, str, str, Links]]:
        """Give each moved feature with the solid that it now stands on, and a role with its new links."""
        for step, (keeper, users) in self.steps.items():
            before = self._before(step, keeper, alive)
            for user in (user for user in users if user in alive and step not in alive):
                for role, links in self._inputs(user, keeper).items():
                    if before and any(_leads_to(link, step) and link.relation != "previous" for link in links):
                        moved = (replace(k, feature=before) if _leads_to(k, step) else k for k in links)
                        yield user, before, role, tuple(moved)
                title, old, new = (self._roster.title(each) for each in (user, step, before or step))
                self._decisions.warn(f"{other(keeper)} removed {old}, so {title} now stands on {new}")

    def _inputs(self, name: str, side: Side) -> dict[str, Links]:
        return self._versions.inputs(self._roster.versions[name][side], side)

    def _before(self, step: str, side: Side, alive: Collection[str]) -> str | None:
        """The nearest solid that stays, of those that the step was made from."""
        for _ in self._roster.versions:
            feature = self._roster.versions[step].get(side) if step in self._roster.versions else None
            links = self._inputs(step, side).get(_start(feature), ()) if feature else ()
            if not feature or not links or links[0].file:
                break
            if (step := links[0].feature) in alive:
                return None if _start(feature) == "Base" and self._is_spent(step, other(side)) else step
        return None

    def _is_spent(self, name: str, side: Side) -> bool:
        """Another operation has taken the removed one's place."""
        own = self._roster.versions[name].get(side)
        links = (k for f in self._roster.models[side].features if f.type.startswith("Part::") for k in f.links())
        return own is None or any(_leads_to(link, own.name) and link.relation == "child" for link in links)

    def _can_move(self, user: str, side: Side, step: str, before: str) -> bool:
        held = self._roster.versions
        if list(held[user]) != [side] or side not in held[before]:
            return False
        feature = held[user][side]
        formulas = self._versions.formulas(user, side, feature).values()
        links = [(role, k) for role, each in self._inputs(user, side).items() for k in each if not k.file]
        # An attachment takes its origin and axes from the placement of the face's owner.
        alike = same_frame(held[step][side].frame, held[before][side].frame)
        for role, link in links:
            if link.relation == "previous":
                continue
            if link.feature == before or any(step in path.split(".") for path in link.elements):
                return False  # its numbers would count in two shapes of one name
            picks = bool(link.elements) and all(map(is_numbered, link.elements))
            goes_on = role == "Base" and (picks or _start(feature) == "Base")
            if link.feature == step and not (goes_on or (picks and (alike or role in ("ExternalGeometry", "Edges")))):
                return False
        return not any(name == step for formula in formulas for name, _ in formula.reads)


def _start(feature: Feature) -> str:
    """The role of the solid that it goes on from."""
    return "Base" if feature.type.startswith("Part::") and feature.kind in STACKING else "BaseFeature"


def _leads_to(link: Link, name: str) -> bool:
    return link.feature == name and not link.file
