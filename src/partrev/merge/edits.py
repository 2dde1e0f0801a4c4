"""What each side did to one feature, and which of that its author did."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from partrev.diff.constraints import DIMENSIONS
from partrev.diff.tolerance import same, tolerance_of
from partrev.merge.external_geometry import KEYS
from partrev.merge.inputs import Links, with_settled
from partrev.merge.sketches import external_options, is_still
from partrev.merge.values import MISSING, Path, differences, value_at
from partrev.merge.versions import Versions, is_sketch, picking_roles
from partrev.model.conflicts import SIDES, Side, other
from partrev.model.expressions.syntax import spell
from partrev.model.feature import EXTERNAL_ROLE, PROJECTIONS, Feature, Link, Value


class Edits:
    """Each side's changes to one feature, against the base as that side's program would have saved it."""

    def __init__(self, name: str, versions: Versions, bases: Mapping[Side, Feature], settled: Mapping[str, Links]):
        """`settled` holds the roles that the order of the features has decided."""
        self.name, self.versions, self.settled = name, versions, settled
        self.dialect = versions.dialect
        self.held = versions.roster.versions[name]
        sides = [side for side in SIDES if side in self.held]
        self.now = {side: versions.fields(name, side) for side in sides}
        self.was = {side: versions.fields(name, "base", bases[side]) for side in sides}
        if "theirs" in sides and (keys := versions.taken_fields(name)):
            self.now["theirs"] = self.was["theirs"].with_those_of(self.now["theirs"], keys)

    def edits(self, side: Side) -> list[str]:
        """List the fields that the author changed. A value that only followed from another is no edit."""
        was, now = self.was[side], self.now[side]
        paths = [path for path in self._differences(side) if not self._follows(path, side)]
        paths += [path for path in {**was.formulas, **now.formulas} if was.formulas.get(path) != now.formulas.get(path)]
        chained = {
            link.feature
            for fields in (was, now)
            for ls in fields.inputs.values()
            for link in ls
            if link.relation == "previous"
        }
        roles = [
            role
            for role in {**was.inputs, **now.inputs}
            if _without(was.inputs.get(role, ()), chained) != _without(now.inputs.get(role, ()), chained)
            and not self._is_renumbered(role, side)
        ]
        if self._has_new_options(side):
            roles.append(EXTERNAL_ROLE)
        fields = [self._field(holder_of(path)) for path in paths] + roles
        if self.held[side].type != self.held["base"].type:
            fields.append("type")
        return list(dict.fromkeys(fields))

    def _is_renumbered(self, role: str, side: Side) -> bool:
        """Whether the program may have changed those links by itself: it renumbers picks, and marks lost ones."""
        was, now = (
            [replace(link, elements=(path.replace("?", ""),)) for link in links for path in link.elements or ("",)]
            for links in (self.was[side].inputs.get(role, ()), self.now[side].inputs.get(role, ()))
        )
        return len(was) == len(now) and all(
            old == new or (_kind_of(old) == _kind_of(new) and self.versions.carried(old, "base", side) in (None, new))
            for old, new in zip(was, now, strict=True)
        )

    def _differences(self, side: Side) -> Iterator[Path]:
        was, now = self.was[side].values, self.now[side].values
        for key in {**was, **now}:
            old, new = was.get(key, MISSING), now.get(key, MISSING)
            yield from differences(old, new, (key,), self._tolerance(key))

    def _tolerance(self, key: str) -> float:
        """For every part of that value, in all versions."""
        values = (fields.values.get(key) for fields in (*self.was.values(), *self.now.values()))
        return max(tolerance_of(self._unit((key,)), value) for value in values)

    def dragged(self, side: Side) -> set[int]:
        """Give the elements of a sketch that the author moved by hand."""
        was, now = self.was[side].values, self.now[side].values
        undriven = all(same(was.get(key), now.get(key)) for key in ("Constraints", PROJECTIONS))
        undriven &= bool(now.get(PROJECTIONS))  # a file may not say where its external elements were
        return {
            key
            for key in was["Geometry"].keys() & now["Geometry"].keys()
            if not is_still(was["Geometry"][key], now["Geometry"][key])
            and (undriven or not self._follows(("Geometry", key), side))
        }

    def _follows(self, path: Path, side: Side) -> bool:
        """Whether the program, and not the author, changed that part."""
        feature, was, now = self.held[side], self.was[side], self.now[side]
        key = path[0]
        if any(
            path[: len(held_part(driven))] == held_part(driven) for driven in was.formulas.keys() & now.formulas.keys()
        ):
            return True
        if key == KEYS:
            return True
        if key == "Placement":
            return feature.attached
        if key == "Geometry" and is_sketch(feature):
            old, new = (value_at(fields.values, path[:2]) for fields in (was, now))
            moved = MISSING not in (old, new) and old["construction"] == new["construction"]
            return is_still(old, new) or (moved and path[1] in self.versions.sketch(self.name).solved[side])
        if key == "Constraints" and path[2:] == ("value",):
            rule = now.values[key][path[1]]
            return not rule["driving"] or rule["kind"] not in DIMENSIONS
        if self.dialect.is_script_output(feature, key):
            return bool(feature.inputs) or any(each[0] != key for each in self._differences(side))
        return key in feature.parameters and feature.parameters[key].computed

    def _repicked(self, side: Side) -> set[str]:
        was, now = (self._settled(fields.inputs) for fields in (self.was[side], self.now[side]))
        roles = {
            role for role in picking_roles(was) | picking_roles(now) | {EXTERNAL_ROLE} if was.get(role) != now.get(role)
        }
        return roles | {EXTERNAL_ROLE} if self._has_new_options(side) else roles

    def _has_new_options(self, side: Side) -> bool:
        was, now = self.was[side].values, self.now[side].values
        return was.get(KEYS) != now.get(KEYS) or external_options(was) != external_options(now)

    def _externals_differ(self) -> bool:
        """Whether both sides changed the external geometry, and not to the same."""
        ours, theirs = ((now.values.get(KEYS), external_options(now.values)) for now in self.now.values())
        return ours != theirs and all(EXTERNAL_ROLE in self._repicked(side) for side in SIDES)

    def _unsettles_externals(self, side: Side) -> bool:
        """Whether this side removed or replaced an external element that the other constrains anew."""
        if not all(map(is_sketch, self.held.values())):
            return False
        unsettled = self.versions.sketch(self.name).externals.unsettled(side)
        old, new = (fields[other(side)].values["Constraints"] for fields in (self.was, self.now))
        own = self.now[side].values["Constraints"]
        added = new.keys() - old.keys() - own.keys()
        orphaned = {key for key in (new.keys() & old.keys()) - own.keys() if new[key]["driving"]}
        changed = {key for key in orphaned if not same(old[key], new[key])}
        return any(element in unsettled for key in added | changed for element, _ in new[key]["refs"])

    def _unsettles_sizes(self, side: Side) -> bool:
        """Whether this side picked other edges and the other sized single ones, where sizes go by position."""
        role = self.dialect.edge_sizes_field
        was, now, rival = (f.values.get(role, []) for f in (self.was[side], self.now[side], self.now[other(side)]))
        if role not in self._repicked(side) or self._repicked(other(side)) or same(was, rival):
            return False
        return not all(same(rows[0], row) for rows in (was, now, rival) for row in rows)

    def _settled(self, inputs: Mapping[str, Links]) -> dict[str, Links]:
        return with_settled(inputs, self.settled, self.dialect)

    def _both(self, path: Path) -> list[Value]:
        return [value_at(self.now[side].values, path) for side in SIDES]

    @property
    def _title(self) -> str:
        return self.versions.roster.title(self.name)

    def _unit(self, path: Path) -> str:
        if path[0] == "Constraints" and len(path) > 1:
            rules = [rule for rule in self._both(path[:2]) if rule is not MISSING]
            return DIMENSIONS.get(rules[0]["kind"], ("", ""))[1] if rules else ""
        units = (feature.parameters[path[0]].unit for feature in self.held.values() if path[0] in feature.parameters)
        return "mm" if "position" in path else next(units, "")

    def _field(self, path: Path) -> str:
        """Spell a path as `--set` takes it, with the name of a constraint or the alias of a cell."""
        holders = [value_at(fields.values, holder_of(path)) for fields in (*self.was.values(), *self.now.values())]
        holder = next((each for each in holders if isinstance(each, dict)), {})
        if path[0] == "Constraints" and holder.get("name"):
            path = (path[0], holder["name"], *path[2:])
        elif holder.get("alias"):
            path = (holder["alias"], *path[1:])
        return field_name(path)


def field_name(path: Path) -> str:
    """Spell a path as `--set` takes it."""
    if path[1:2] == ("position",):
        return spell((path[0], "Base", *("xyz"[axis] for axis in path[2:])))
    return spell(tuple("Rotation" if step == "rotation" else step for step in path if step != "value"))


def holder_of(path: Path) -> Path:
    """Give the path of the field, or of the one constraint, that a path leads into."""
    return path[:2] if path[0] == "Constraints" else path[:1]


def held_part(path: Path) -> Path:
    """Cut a path short at a rotation, which is held whole though a formula may drive one angle of it."""
    return path[: path.index("rotation") + 1] if "rotation" in path else path


def _kind_of(link: Link) -> Link:
    """Give a link without the number of its face or edge."""
    return replace(link, elements=tuple(path.rstrip("0123456789") for path in link.elements))


def _without(links: Links, chained: set[str]) -> list[object]:
    return [link.elements if link.feature in chained else link for link in links if link.relation != "previous"]
