"""Merges a native part as it was typed, so that "1/4 in" stays "1/4 in". Its models tell which feature is which."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from partrev.diff.tolerance import same
from partrev.formats.native.model.settings import split_path
from partrev.merge.order import leading, merged_order, order_conflict, restricted
from partrev.merge.roster import Roster
from partrev.merge.tables import Table, TableMerge
from partrev.merge.values import MISSING, Path, value_at, with_value
from partrev.model.conflicts import SIDES, VERSIONS, Decisions, Side, other
from partrev.model.expressions import references
from partrev.model.feature import Feature, Model, Value


@dataclass(frozen=True)
class MergedTables:
    """The tables of a merged part."""

    tables: Table
    names: Mapping[Side, Mapping[str, str]]  # of each version's features, in the merge


def merge_native(
    tables: Mapping[Side, Table],
    models: Mapping[Side, Model],
    decisions: Decisions,
    only: Collection[str] | None = None,
) -> MergedTables:
    """Merge three versions of a part's tables. With `only`, take just those of their features and variables."""
    return _NativeMerge(tables, models, decisions).run(only)


class _NativeMerge:
    def __init__(self, tables: Mapping[Side, Table], models: Mapping[Side, Model], decisions: Decisions) -> None:
        self.tables, self.decisions = tables, decisions
        # The members of a library's type have no table of their own.
        self.models = {
            version: replace(model, features=tuple(f for f in model.features if "within" not in f.inputs))
            for version, model in models.items()
        }
        self.roster = Roster(self.models, decisions)
        self.renamed = {v: {old: new for old, new in self.roster.names[v].items() if old != new} for v in VERSIONS}
        self.typed = {
            version: {
                self.roster.names[version][table["name"]]: self._in_new_names(version, table)
                for table in tables[version].get("feature", ())
            }
            for version in VERSIONS
        }

    def run(self, only: Collection[str] | None) -> MergedTables:
        if only is not None:
            self.roster.restrict(only, self._uses)
        alive = self.roster.survivors(self._edits, self._uses)
        self.roster.report_new_names(alive)
        orders = {version: self.roster.order(version) for version in VERSIONS}
        orders["theirs"] = restricted(orders["base"], orders["theirs"], self.roster.takes)
        order = merged_order(
            orders, alive, self._first, lambda both: self.decisions.side(order_conflict("", both, orders))
        )
        rest = {
            v: {key: item for key, item in self.tables[v].items() if key not in ("feature", "variables")}
            for v in VERSIONS
        }
        merged = (
            TableMerge(self.decisions).merged(rest["base"], rest["ours"], rest["theirs"])
            if only is None
            else rest["ours"]
        )
        features = [self._feature(name) for name in order]
        return MergedTables(
            {**merged, "variables": self._variables(only, features), "feature": features}, self.roster.names
        )

    def _first(self, ours: list[str], theirs: list[str]) -> Side:
        mine, yours = (
            [self.roster.versions[n][side] for n in run] for side, run in zip(SIDES, (ours, theirs), strict=True)
        )
        return leading(mine, yours, self.roster.dialect, self.decisions)

    def _edits(self, name: str, side: Side) -> list[str]:
        old, new = self.typed["base"][name], self.typed[side][name]
        renamed = self.roster.versions[name]["base"].name != self.roster.versions[name][side].name
        changed = [key for key in {**old, **new} if old.get(key) != new.get(key)]
        return [*changed, "name"] if renamed else changed

    def _uses(self, name: str, version: Side) -> set[str]:
        feature, names = self.roster.versions[name][version], self.roster.names[version]
        named = [link.feature for link in feature.links()]
        named += [found.object for text in feature.expressions.values() for found in references(text, native=True)]
        owners = (own if own in names else re.split("[./]", own)[0] for own in named)
        return {names[own] for own in owners if own in names} - {name}

    def _feature(self, name: str) -> Table:
        sides = [self.roster.overruled[name]] if name in self.roster.overruled else self.roster.sides_of(name)
        if len(sides) < 2 or sides[1] == "base" or name not in self.typed["base"]:
            return self.typed[sides[0] if sides else "theirs"][name]
        typed = {version: self.typed[version][name] for version in VERSIONS}
        if typed["base"] == typed["ours"] == typed["theirs"]:
            return typed["ours"]
        held = self.roster.versions[name]
        if "at" not in typed["base"] and all("at" in typed[side] for side in SIDES):
            typed["base"] = {**typed["base"], "at": [0, 0, 0]}
        formulas = {tuple(split_path(path)): text for path, text in held["base"].expressions.items()}
        table: Table = self._merged(name, typed, formulas, lambda version, path: _worked_out(held[version], path))
        return table

    def _variables(self, only: Collection[str] | None, features: list[Table]) -> Table:
        typed = {
            version: {
                name: self._reworded(version, item) for name, item in self.tables[version].get("variables", {}).items()
            }
            for version in VERSIONS
        }
        if only is not None:  # those that are named, and the new ones that a taken feature reads
            words = set(re.findall(r"\w+", repr([table for table in features if self.roster.takes(table["name"])])))
            taken = {*only, *(words - typed["base"].keys())}
            kept = {name: item for name, item in typed["base"].items() if name not in taken}
            typed["theirs"] = kept | {name: item for name, item in typed["theirs"].items() if name in taken}

        def worked_out(version: Side, path: Path) -> Value:
            variable = self.models[version].variables.get(path[0])
            return variable.value if variable else MISSING

        formulas = {(name,): v.expression for name, v in self.models["base"].variables.items() if v.expression}
        table: Table = self._merged("", typed, formulas, worked_out)
        return table

    def _merged(self, name: str, typed: dict[Side, Any], formulas: Mapping[Any, str], worked_out: Any) -> Value:
        def alike(path: Path) -> bool:
            """50 and "5 cm"; but not 50 and a formula that gives 50 today."""
            texts = [value_at(typed[side], path) for side in SIDES]
            free = not any(references(text, native=True) for text in texts if isinstance(text, str))
            values = [worked_out(side, path) for side in SIDES]
            return (
                free
                and isinstance(values[0], int | float)
                and MISSING not in texts
                and same(values[0], values[1], 1e-12)
            )

        merge = TableMerge(self.decisions, name, alike)
        for path, text in formulas.items():
            texts = {version: value_at(typed[version], path) for version in VERSIONS}
            values = {version: worked_out(version, path) for version in VERSIONS}
            for side in SIDES:
                # One side cut the field loose from a variable, through which the other side changed it.
                loosed = texts[side] != texts["base"] == texts[other(side)] and MISSING not in values.values()
                if loosed and not _reads(str(texts[side])) >= _reads(text) and _differs(values, other(side)):
                    note = f" ({other(side)} through {text})"
                    chosen = merge.ask(path, values["base"], values["ours"], values["theirs"], note)
                    chosen = next((texts[each] for each in SIDES if chosen is values[each]), chosen)
                    typed = {version: with_value(typed[version], path, chosen) for version in VERSIONS}
        return merge.merged(*typed.values())

    def _in_new_names(self, version: Side, table: Table) -> Table:
        if not self.renamed[version]:
            return table
        feature = self.models[version][table["name"]]
        linking = {role.partition("[")[0] for role in feature.inputs} - {"file"}
        driven = {split_path(path)[0] for path in feature.expressions}
        reworded = partial(self._reworded, version)
        fields = {key: reworded(item, key in linking) for key, item in table.items() if key in linking | driven}
        return {**table, **fields, "name": self.roster.names[version][table["name"]]}

    def _reworded(self, version: Side, value: Value, links: bool = False) -> Value:
        """Put the merged names of features into a typed value. In a formula, only a word before a dot is one."""
        names = self.renamed[version]
        if isinstance(value, list):
            return [self._reworded(version, item, links) for item in value]
        if isinstance(value, dict):
            return {k: item if k == "name" else self._reworded(version, item, links) for k, item in value.items()}
        if not isinstance(value, str) or not names:
            return value
        words = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        pattern = rf"(^\s*|&\s*)({words})(?=[./]|\s*(?:&|$))" if links else rf"(?<![\w.])()({words})(?=(?:>>)?\.)"
        return re.sub(pattern, lambda found: found[1] + names[found[2]], value)


def _worked_out(feature: Feature, path: Path) -> Value:
    whole = list(feature.frame.position) if path[0] == "at" else feature.value(path[0], MISSING)
    return value_at(whole, path[1:])


def _reads(text: str) -> set[object]:
    return set(references(text, native=True))


def _differs(values: Mapping[Side, Value], side: Side) -> bool:
    return not same(values[side], values["base"]) and not same(values[side], values[other(side)])
