"""Changes to the parameters and the frame of a feature."""

from collections.abc import Iterator

from partrev.base.words import listed, shorten
from partrev.diff.formulas import DrivingFormulas
from partrev.diff.pairing import DiffFinding, Pairing
from partrev.diff.tolerance import same, same_frame, same_parameter
from partrev.diff.words import Words
from partrev.model.differences import Aspect, Change
from partrev.model.feature import CHOICES, REPICKED, STATE, Feature, Parameter, Value

_NO_VALUE = Parameter(None)
_SKETCH = ("Geometry", "Constraints", "ExternalTypes")
_BESIDE = {CHOICES: " choices", STATE: "'s saved state"}  # what a property holds beside its value


def parameter_findings(pairing: Pairing, old: Feature, new: Feature) -> Iterator[DiffFinding]:
    """Compare the parameters, the frames and the formulas of a pair of features."""
    before, after = pairing.paths(old, 0), pairing.paths(new, 1)
    placing = before.pop("Placement", {}), after.pop("Placement", {})
    dialect = pairing.dialect
    is_variable_set = new.kind == "variables" and bool(new.name)  # the part's own variables have no name
    # A formula may also drive what is no parameter: a label, a link, a range of cells.
    for key in {**new.parameters, **old.parameters, **after, **before}:
        a, b = old.parameters.get(key), new.parameters.get(key)
        if a == b and key not in before and key not in after:
            continue
        if key == dialect.edge_sizes_field and a and b and new.kind in ("fillet", "chamfer"):
            yield from _edge_findings(pairing.words, new, key, a.value, b.value)
        elif not (new.kind == "sketch" and key in _SKETCH):
            formulas = DrivingFormulas(pairing, old, before.get(key, {}), new, after.get(key, {}))
            if _is_result(b or a) and not formulas.edits:
                continue
            title = _title(pairing.words, new, key)
            if found := value_finding(pairing.words, formulas, key, key, title, a, b, by_unit=is_variable_set):
                found.follows = dialect.is_script_output(new, key) or key.endswith(STATE)
                yield found
    if old.frame != new.frame or any(placing):
        formulas = DrivingFormulas(pairing, old, placing[0], new, placing[1])
        differs = not same_frame(old.frame, new.frame)
        text = pairing.words.move(old.frame, new.frame) if differs else "placement"
        change = Change("frame", "Placement", old.frame.to_value(), new.frame.to_value(), text, "mm")
        if found := formulas.finding(change, "Placement", differs):
            is_placed = (old.attached and new.attached) or new.name in pairing.joints_placing
            found.follows = is_placed and not formulas.edits
            yield found


def _title(words: Words, feature: Feature, key: str) -> str:
    ending = next((ending for ending in _BESIDE if key.endswith(ending)), "")
    name = key.removesuffix(ending)
    return (name if feature.kind == "variables" else words.field(name)) + _BESIDE.get(ending, "")


def _is_result(parameter: Parameter | None) -> bool:
    """Whether the program works it out. One that was a result and is typed now is the author's."""
    return parameter is not None and parameter.computed


def value_finding(
    words: Words,
    formulas: DrivingFormulas,
    key: str,
    field: str,
    title: str,
    old: Parameter | None,
    new: Parameter | None,
    *,
    by_unit: bool = False,
) -> DiffFinding | None:
    """Compare one value and its formulas. None where neither changed.

    With `by_unit`, 5 is not 5 mm. Otherwise it is, as where an older program saved a length as a plain number.
    """
    a, b = old or _NO_VALUE, new or _NO_VALUE
    unit = b.unit or a.unit
    if (old is None) != (new is None):
        value = b.value if new else a.value
        shown = [] if value is None else [words.value(value, unit)]
        shown += [shorten(was or now or "") for _, was, now in formulas.edits]
        text = " = ".join([f"{'added' if new else 'removed'} {title}", *shown])
        return DiffFinding(Change("parameter", field, a.value, b.value, text, unit), key)
    # A cell that reads another file has no value here; then its formula is all that can be compared.
    unknown = (a.value is None or b.value is None) and bool(formulas.edits or formulas.paths)
    differs = not unknown and (not same_parameter(a, b) or (by_unit and a.unit != b.unit))
    text = f"{title} {words.change(a.value, b.value, b.unit, key, a.unit)}" if differs else title
    aspects: dict[str, Aspect] = {words.dialect.attachment_offset: "frame", words.dialect.description_field: "label"}
    return formulas.finding(Change(aspects.get(key, "parameter"), field, a.value, b.value, text, unit), key, differs)


def _edge_findings(
    words: Words, feature: Feature, key: str, old: list[Value], new: list[Value]
) -> Iterator[DiffFinding]:
    """Compare a fillet or chamfer that has a size for each edge."""
    before, after = (
        {f"Edge{edge}": size if same(size, second) else [size, second] for edge, size, second in rows or ()}
        for rows in (old, new)
    )
    gone, came = [edge for edge in before if edge not in after], [edge for edge in after if edge not in before]
    if gone or came:
        parts = [f"{verb} {listed(edges)}" for verb, edges in (("added", came), ("removed", gone)) if edges]
        change = Change("parameter", key, list(before), list(after), f"edges: {'; '.join(parts)}")
        yield DiffFinding(change, follows=len(gone) == len(came) and key not in feature.value(REPICKED, ()))
    partners = {edge: edge for edge in after if edge in before} | dict(zip(came, gone, strict=False))
    groups: dict[str, list[str]] = {}
    for edge, was in partners.items():
        if not same(before[was], after[edge]):
            groups.setdefault(words.change(before[was], after[edge], "mm"), []).append(edge)
    for sizes, edges in groups.items():
        text = f"{'radius' if feature.kind == 'fillet' else 'size'} {sizes}"
        text += "" if len(edges) == len(partners) else f" on {listed(edges)}"
        yield DiffFinding(Change("parameter", key, before[partners[edges[0]]], after[edges[0]], text, "mm"))
