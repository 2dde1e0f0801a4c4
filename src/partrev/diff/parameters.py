"""Changes to the parameters, formulas and frame of a feature."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from partrev.diff.pairing import Finding, Pairing, formula_change
from partrev.diff.results import Aspect, Change
from partrev.diff.tolerance import same, same_frame, same_parameter, turn
from partrev.diff.words import counted, field_words, listed, shorten
from partrev.model.feature import Feature, Parameter, Value
from partrev.model.frame import Frame
from partrev.model.tree import is_placement

Paths = Mapping[tuple[object, ...], str]

_ABSENT = Parameter(None)
_FRAME_PATHS = ("Placement", "at", "turn", "axis")


def parameter_findings(pairing: Pairing, old: Feature, new: Feature) -> Iterator[Finding]:
    old_paths, new_paths = pairing.paths(old, 0), pairing.paths(new, 1)
    keys = pairing.cells.get(new.name) if new.kind == "spreadsheet" else None
    if keys is None:
        names = [*new.parameters, *old.parameters]
        fields: list[tuple[str | None, str | None]] = [(name, name) for name in dict.fromkeys(names)]
    else:
        back = {after: before for before, after in keys.items()}
        fields = [(back.get(cell), cell) for cell in new.parameters]
        fields += [(cell, None) for cell in old.parameters if cell not in keys]
        yield from _moved_cells(keys)
    for before, after in fields:
        a, b = old.parameters.get(before or "", _ABSENT), new.parameters.get(after or "", _ABSENT)
        paths = old_paths.pop(before or "", {}), new_paths.pop(after or "", {})
        if a.computed or b.computed or (a == b and not any(paths)):
            continue
        if not (new.kind == "sketch" and after in ("Geometry", "Constraints", "ExternalTypes")):
            yield from _Field(pairing, old, new, after or before or "", *paths).findings(a, b)
    frame_keys = [key for key in _FRAME_PATHS if key in old_paths or key in new_paths]
    paths = tuple(
        {(key, *part): path for key in frame_keys for part, path in side.pop(key, {}).items()}
        for side in (old_paths, new_paths)
    )  # type: ignore[assignment]
    if old.frame != new.frame or any(paths):
        yield from _Field(pairing, old, new, "Placement", *paths).frame_findings()
    for key in {**old_paths, **new_paths}:  # formulas for a label, a link, or a range of cells
        yield from _Field(pairing, old, new, key, old_paths.get(key, {}), new_paths.get(key, {})).findings(
            _ABSENT, _ABSENT
        )


def _moved_cells(keys: dict[str, str]) -> Iterator[Finding]:
    moved = {before: after for before, after in keys.items() if before != after}
    if moved:
        text = f"{counted(len(moved), 'cell')} moved ({listed([f'{a} → {b}' for a, b in moved.items()], 2)})"
        yield Finding(Change("label", "cells", list(moved), list(moved.values()), text))


class _Field:
    def __init__(self, pairing: Pairing, old: Feature, new: Feature, key: str, before: Paths, after: Paths) -> None:
        self.words, self.old, self.new, self.key, self.paths = pairing.words, old, new, key, after
        self.edits = [
            (part, old.expressions.get(before.get(part, "")), new.expressions.get(after.get(part, "")))
            for part in {**before, **after}
            if not pairing.same_formula(old, before.get(part), new, after.get(part))
        ]

    def findings(self, a: Parameter, b: Parameter) -> Iterator[Finding]:
        is_cell = self.new.kind in ("spreadsheet", "variables")
        field = (b.alias or a.alias or self.key) if is_cell else self.key
        title = self.cell_title(field) if is_cell else field_words(field)
        if a.alias != b.alias and _ABSENT is not a and _ABSENT is not b:
            text = f"{self.key} alias {a.alias or 'none'} → {b.alias or 'none'}"
            yield Finding(Change("label", self.key, a.alias, b.alias, text))
        if (a is _ABSENT) != (b is _ABSENT):
            present, verb = (b, "added") if a is _ABSENT else (a, "removed")
            shown = [self.words.value(present.value, present.unit)] if present.value is not None else []
            shown += [shorten(was or now or "") for _, was, now in self.edits]
            text = " = ".join([f"{verb} {title}", *shown])
            yield Finding(Change("parameter", field, a.value, b.value, text, present.unit), self.key)
            return
        if self.key == "Edges" and self.new.kind in ("fillet", "chamfer") and not same(a.value, b.value):
            yield from self.edge_findings(a.value, b.value)
            return
        aspect: Aspect = "frame" if self.key == "AttachmentOffset" else "label" if self.key == "Label2" else "parameter"
        # A cell that reads another file has no value here; then its formula is all that can be compared.
        unknown = is_cell and (a.value is None or b.value is None) and bool(self.edits or self.paths)
        differs = not unknown and not same_parameter(a, b)
        text = f"{title} {self.words.change(a.value, b.value, b.unit, self.key, a.unit)}" if differs else title
        change = Change(aspect, field, a.value, b.value, text, b.unit or a.unit)
        if found := self.explained(change, differs):
            found.follows = isinstance(b.value, dict) and "digest" in b.value and self.key == "Shape"
            yield found

    def frame_findings(self) -> Iterator[Finding]:
        old, new = self.old.frame, self.new.frame
        differs = not same_frame(old, new)
        text = self.words.move(old, new) if differs else "placement"
        if found := self.explained(Change("frame", "Placement", old.to_value(), new.to_value(), text, "mm"), differs):
            found.follows = self.old.attached and self.new.attached and not self.edits
            yield found

    def explained(self, change: Change, differs: bool) -> Finding | None:
        if self.edits:
            edits = "; ".join(_part(part) + formula_change(was, now) for part, was, now in self.edits)
            if differs:
                return Finding(replace(change, text=f"{change.text} ({edits})"), self.key)
            return Finding(replace(change, aspect="parameter", text=f"{change.text}: {edits}"), self.key)
        if not differs:
            return None
        driven = _is_driven(change.old, change.new, self.paths)
        return Finding(change, self.key, list(self.paths.values()) if driven else [])

    def cell_title(self, field: str) -> str:
        """A cell without an alias goes by the heading to its left."""
        if field == self.key and self.new.kind == "spreadsheet" and field[0] != "A":
            heading = self.new.value(chr(ord(field[0]) - 1) + field[1:])
            if isinstance(heading, str) and heading and not isinstance(self.new.value(field), str):
                return f"{field} ({shorten(heading, 30)})"
        return field

    def edge_findings(self, old: list[Value], new: list[Value]) -> Iterator[Finding]:
        before, after = ({row[0]: row[1] if same(row[1], row[2]) else row[1:] for row in rows} for rows in (old, new))
        title = "radius" if self.new.kind == "fillet" else "size"
        if before.keys() == after.keys():
            pairs = [(edge, before[edge], after[edge]) for edge in after]
        else:
            gone, came = ([f"Edge{edge}" for edge in a if edge not in b] for a, b in ((before, after), (after, before)))
            text = "edges " + "; ".join(
                f"{verb}: {listed(names)}" for verb, names in (("added", came), ("removed", gone)) if names
            )
            yield Finding(Change("parameter", "Edges", list(before), list(after), text), follows=len(gone) == len(came))
            pairs = [(edge, before[edge], after[edge]) for edge in after if edge in before]
            pairs += [
                (b, before[a], after[b])
                for a, b in zip(
                    (e for e in before if e not in after), (e for e in after if e not in before), strict=False
                )
            ]
        groups: dict[str, list[tuple[int, Value, Value]]] = {}
        for edge, a, b in pairs:
            if not same(a, b):
                groups.setdefault(self.words.change(a, b, "mm"), []).append((edge, a, b))
        for text, edges in groups.items():
            where = "" if len(edges) == len(after) else " on " + listed([f"Edge{edge}" for edge, _, _ in edges])
            yield Finding(Change("parameter", "Edges", *edges[0][1:], f"{title} {text}{where}", "mm"))


def _part(part: tuple[object, ...]) -> str:
    steps = [str(step).lower() for step in part if step not in ("Base", "Rotation", *_FRAME_PATHS)]
    return "".join(f"{'xyz'[int(step)] if step in ('0', '1', '2') else step} " for step in steps)


def _is_driven(old: Value, new: Value, paths: Paths) -> bool:
    """Whether formulas drive all of the value that changed: they may hold x, while the author moved y."""
    parts = {tuple(step for step in part if step != "Placement") for part in paths}
    if not parts or () in parts:
        return bool(parts)
    if is_placement(old) and is_placement(new):
        turned = turn(Frame.from_value(old), Frame.from_value(new)) > 1e-5
        if turned and not any(part[0] in ("Rotation", "turn", "axis") for part in parts):
            return False
        parts = {part[1:] for part in parts if part[0] in ("Base", "at")}
        old, new = old["position"], new["position"]
    if () in parts or not (isinstance(old, list) and isinstance(new, list) and len(old) == len(new)):
        return True
    held = {"xyz".index(part[0]) if part[0] in ("x", "y", "z") else part[0] for part in parts}  # type: ignore[arg-type]
    return all(n in held or same(a, b) for n, (a, b) in enumerate(zip(old, new, strict=True)))
