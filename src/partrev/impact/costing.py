"""Sets a stock list against an impact: what becomes of each batch, and who owns each part."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress

from partrev.base.errors import PartrevError
from partrev.base.paths import folded
from partrev.base.words import some
from partrev.impact.results import Affected, Batch, Disposition, Impact
from partrev.impact.stock import Stock, StockRow, read_cost
from partrev.model.density import read_density
from partrev.parts import formats
from partrev.parts.exports import stem_of
from partrev.parts.file_tree import FileTree
from partrev.parts.properties import Properties

# What happened to a file since the revision that a row names; None where nothing reached it.
Since = Callable[[str, str], Affected | None]


def add_stock(
    impact: Impact,
    stock: Stock,
    trees: list[FileTree],
    numbers: Mapping[str, str],
    since: Since,
    properties: Callable[[str], Properties],
) -> dict[str, float]:
    """Add the batches and owners of a stock list to an impact, and give its densities by path.

    `numbers` gives paths by part number. A row counts if the change reaches its part, or if it names a revision.
    """
    parts, names = (
        {path: part for part in impact.parts for path in (part.old_path, part.path)},
        _by_name(trees, numbers),
    )
    impact.currency = stock.currency
    if stock.ignored:
        impact.not_checked.append(f"{stock.name}: these columns were not read: {some(stock.ignored, 8)}")
    if stock.nameless:
        lines = some([f"line {line}" for line in stock.nameless], 8)
        impact.not_checked.append(f"{stock.name}: {lines}: no part is named, so that stock is not counted")
        impact.uncounted += [f"line {line}" for line in stock.nameless]
    densities, owners = {}, defaultdict(set)
    for row in stock.rows:
        paths = names.get(folded(row.part.replace("\\", "/").removeprefix("./")), [])
        if len(paths) != 1:
            why = f"may be {some(paths)}" if paths else "is no file here"
            impact.not_checked.append(f"{stock.name}: line {row.line}: {row.part} {why}, so its stock is not counted")
            impact.uncounted += [f"{row.part} (line {row.line})"] if row.quantity else []
            continue
        if row.density:
            densities[paths[0]] = _density(row, stock)
        if (part := parts.get(paths[0])) and row.owner:
            owners[paths[0]].add(row.owner)
        if row.quantity and (part or row.revision):
            own, disposition = properties(paths[0]), _of_batch(part, paths[0], row, since)
            cost = _own_cost(own, impact) if row.unit_cost is None else row.unit_cost
            facts = (disposition, row.owner, own.number, own.description)
            impact.stock.append(Batch(paths[0], row.quantity, cost, row.rework_cost, row.revision, *facts))
    for path, (owner, *others) in owners.items():
        if not others:  # batches in several hands do not say who owns the design
            parts[path].owner = owner
    return densities


def _own_cost(own: Properties, impact: Impact) -> float | None:
    """The part's own unit cost, unless it is in another currency than the rest."""
    with suppress(PartrevError):  # the report says that it has no cost
        cost, currency = read_cost(own.unit_cost, "")
        if cost is not None and (not currency or impact.currency in ("", currency)):
            impact.currency = impact.currency or currency
            return cost
    return None


def _of_batch(part: Affected | None, path: str, row: StockRow, since: Since) -> Disposition:
    try:
        part = since(path, row.revision) if row.revision else part
    except PartrevError as error:
        return Disposition("unknown", error.message)
    if part is None or part.verdict == "same":
        return Disposition("use as is", "its shape is the same")
    if part.verdict is None:
        return Disposition("unknown", "it was not rebuilt")
    return part.disposition or Disposition(
        "unknown", "it is an assembly: see its parts" if part.kind == "assembly" else part.detail
    )


def _density(row: StockRow, stock: Stock) -> float:
    try:
        return read_density(row.density)
    except PartrevError as error:
        raise PartrevError(f"{stock.name}: line {row.line}: {error.message}", error.hint) from None


def _by_name(trees: list[FileTree], numbers: Mapping[str, str]) -> dict[str, list[str]]:
    """A path wins over a part number, that over a file's name, and a part's bare name over its export's."""
    paths = sorted({path for tree in trees for path in tree.files})
    endings = tuple(ending for each in formats.every() for ending in (*each.source_endings, *each.library_endings))
    designs = [path for path in paths if path.lower().endswith(endings)]
    ways = (
        [(stem_of(path), path) for path in paths],
        [(stem_of(path), path) for path in designs],
        [(stem_of(path), path) for path in designs if not formats.opaque(path)],
        [(path[: path.rfind("/") + 1] + stem_of(path), path) for path in designs if "/" in path],
        [(path.rpartition("/")[2], path) for path in paths],
        list(numbers.items()),
        [(path, path) for path in paths],
    )
    names: dict[str, list[str]] = {}
    for way in ways:
        found = defaultdict(list)
        for name, path in way:
            found[folded(name)].append(path)
        names |= found
    return names
