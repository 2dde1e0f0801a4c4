"""A build, and a change in a part's measures, as lines of text in the document's own unit."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from partrev.base.words import counted, significant, some
from partrev.diff.words import Words
from partrev.geometry.joints.joint import has_moved
from partrev.geometry.results import Build, GeometryDiff, Measures, Note
from partrev.model.units import convert

_MOST_MOVES = 20
_POWERS = {1: "", 2: "²", 3: "³"}


def build_lines(build: Build, *, explain: bool = False) -> Iterator[str]:
    """Describe a build: each solid's measures, then how many features were evaluated and reused."""
    if build.pages:
        yield f"Wrote {build.output}, with {counted(len(build.pages), 'page')}: {some(build.pages, 5)}"
        return
    unit = build.unit
    for solid in build.solids:
        yield _titled(build, solid.name, solid.label) + (f", {solid.pieces} pieces" if solid.pieces > 1 else "")
        yield f"  volume    {_scalar(solid.volume, unit, 3)}"
        yield f"  area      {_scalar(solid.area, unit, 2)}"
        yield f"  size      {_size(solid.box, unit)}"
        yield f"  centroid  {_point(solid.centroid, unit)}"
    for name in build.unbuilt:
        yield f"{_titled(build, name)}: not built"
    if build.members:
        moved = [member for member in build.members if has_moved(member.saved, member.place)]
        yield f"{counted(len(build.members), 'member')}: {len(moved) or 'none'} moved by joints"
        for member in moved if explain else moved[:_MOST_MOVES]:
            how = Words(unit).move(member.saved, member.place)
            yield f"  {_titled(build, member.name)} {how}, to {_point(member.at, unit)}"
        if moved[_MOST_MOVES:] and not explain:
            yield f"  and {len(moved) - _MOST_MOVES:,} more, which --explain lists"
    if not (build.solids or build.unbuilt or build.members):
        yield "No solid."
    if explain:
        yield from (f"evaluated {_titled(build, name)}: {why}" for name, why in build.redone.items())
        yield from build.joins
    yield from (f"saved shape taken for {_titled(build, name)}: {why}" for name, why in build.stored.items())
    counts = {"evaluated": build.evaluated, "reused": build.reused, "stored": len(build.stored)}
    counts["failed"] = len(build.failed)
    yield ", ".join(f"{n:,} {word}" for word, n in counts.items() if n or word in ("evaluated", "reused"))
    if build.output:
        yield f"Wrote {build.output}"


def problem_lines(build: Build) -> Iterator[str]:
    """List a build's warnings and errors, each with its hint."""

    def lines(word: str, note: Note, *alike: Note) -> Iterator[str]:
        feature = f"{some([_titled(build, each.feature) for each in (note, *alike)], 5)}: " if note.feature else ""
        yield f"{word}: {build.path}: {feature}{note.text}"
        if note.hint:
            yield f"hint: {note.hint}"

    for word, notes in (("warning", build.warnings), ("error", build.errors)):
        groups = defaultdict(list)
        for at, note in enumerate(notes):  # one edit can free every member of a large assembly
            groups[note.text if note.of_joints else at].append(note)
        for group in groups.values():
            yield from lines(word, *group)


def geometry_lines(diff: GeometryDiff) -> Iterator[str]:
    """Give one line for each measure, as old → new where it changed."""
    unit, old, new = diff.unit, diff.old, diff.new
    rows: dict[str, Callable[[Measures], str]] = {
        "solids": lambda side: str(side.solids),
        "volume": lambda side: _scalar(side.volume, unit, 3),
        "area": lambda side: _scalar(side.area, unit, 2),
        "mass": _mass,
        "size": lambda side: _size(side.box, unit),
        "least corner": lambda side: _point(side.box[0], unit),
        "centroid": lambda side: _point(side.centroid, unit),
        "inertia": lambda side: _inertia(side, unit),
    }
    for word, show in rows.items() if old or new else ():
        before, after = (show(side) if side else "none" for side in (old, new))
        if word in ("solids", "least corner") and (before == after or not (old and new)):
            continue
        if word == "inertia" and {before, after} <= {"unknown", "none"}:
            continue
        line = f"{before} → {after}" if before != after else before if before == "unknown" else f"{before}, unchanged"
        if before != after and word in ("volume", "area", "mass") and all(getattr(x, word, None) for x in (old, new)):
            line += f" ({(getattr(new, word) / getattr(old, word) - 1) * 100:+.3g}%)"
        extra = {"mass": _made_of(old, new), "inertia": ", about X, Y, Z at the centroid"}
        yield f"{word:9} {line}{extra.get(word, '')}"
    yield from diff.notes


def _mass(side: Measures) -> str:
    if side.mass is None:
        return "unknown"
    return f"{_number(side.mass)} kg" if side.mass >= 1 else f"{_number(side.mass * 1000)} g"


def _inertia(side: Measures, unit: str) -> str:
    if side.inertia is None:
        return "unknown"
    return f"{_numbers([side.inertia[n][n] for n in range(3)], unit, 2, ', ')} kg·{unit}²"


def _made_of(*sides: Measures | None) -> str:
    def words(name: str, density: float | None) -> str:
        if density is None:
            return f"the density of {name} is not known" if name else "no material or --density is given"
        return f"{name} at {density:g} kg/m³".strip()

    told = dict.fromkeys(some([words(*each) for each in side.materials]) for side in sides if side)
    return ", " + " → ".join(told)


def _titled(build: Build, name: str, label: str = "") -> str:
    label = label or build.labels.get(name, name)
    return name if label == name else f"{label} ({name})"


def _number(value: float) -> str:
    return significant(value, 7, thousands=" ")


def _numbers(values: Sequence[float], unit: str, power: int, between: str) -> str:
    scale = convert(1, "mm", unit) ** power
    return between.join(_number(round(value, 6) * scale) for value in values)


def _scalar(value: float, unit: str, power: int) -> str:
    return f"{_numbers([value], unit, power, '')} {unit}{_POWERS[power]}"


def _point(point: Sequence[float], unit: str) -> str:
    return f"({_numbers([round(part, 4) for part in point], unit, 1, ', ')}) {unit}"


def _size(box: Sequence[Sequence[float]], unit: str) -> str:
    return f"{_numbers([round(high - low, 4) for low, high in zip(*box, strict=True)], unit, 1, ' × ')} {unit}"
