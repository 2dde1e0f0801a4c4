"""A bill that purchasing can use: each part with its number, letter, material, mass and cost."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.root import AnyPath
from partrev.impact.project import ProjectFiles
from partrev.impact.stock import read_cost
from partrev.lifecycle.bill_solids import ItemSolids
from partrev.lifecycle.bom import Bills, Item
from partrev.lifecycle.register import Register
from partrev.lifecycle.typed import iso_date
from partrev.parts import formats
from partrev.parts.exports import stem_of
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.properties import Properties
from partrev.parts.stand_ins import stand_ins_in
from partrev.parts.tree_documents import TreeDocuments
from partrev.repo.layout import open_store
from partrev.repo.part_arguments import split_revision
from partrev.repo.releases import ReleaseEvent, record_at
from partrev.repo.revspec import release_named
from partrev.repo.trees import revision_tree
from partrev.storage.ancestry import ancestors

Densities = Callable[[str], float | None]


@dataclass(frozen=True)
class BillRow:
    """One part or assembly of a bill. Its mass and its cost are for one piece."""

    item: Item
    level: int
    properties: Properties
    letter: str = ""  # of the release that it stands at
    state: str = "in work"
    mass: float | None = None  # in kg
    cost: float | None = None
    currency: str = ""
    notes: tuple[str, ...] = ()
    file: str = ""  # the hash

    def to_json(self) -> dict[str, Any]:
        facts = {"revision": self.letter or None, "state": self.state, "mass": self.mass, "notes": self.notes}
        return (
            self.item.to_json()
            | self.properties._asdict()
            | facts
            | {"unit_cost": self.cost, "currency": self.currency}
        )


@dataclass(frozen=True)
class Bill:
    """The rows of a bill as they were asked for, and each part once, from which its totals come."""

    title: str
    is_flat: bool
    rows: list[BillRow]
    parts: list[BillRow]
    solids: ItemSolids = field(repr=False, compare=False)
    warnings: tuple[str, ...] = ()


class BillSource(NamedTuple):
    """The files that a bill is of."""

    root: Path | None  # of their repository
    tree: FileTree
    path: str
    moment: str  # in words
    release: ReleaseEvent | None = None  # letters and properties are as they stood at this one


def source_of(project: ProjectFiles, part: AnyPath, at: str | None) -> BillSource:
    """Find the files that a file, PATH@REV or PATH@LETTER names, or those of a file at a date."""
    written, revision = split_revision(project.start / part)
    if at is not None:
        if revision is not None or not project.is_repository:
            raise PartrevError(f"{part}: a date needs a committed file, without @REV", "Give the one or the other.")
        return _at_date(project, written, iso_date(at))
    tree, path = project.locate(part)
    if revision is None:
        return BillSource(project.root if project.is_repository else None, tree, path, "as its files are now")
    with open_store(project.root) as store:
        release = release_named(store, project.inside(written), revision)
    if release and release.revision == tree.revision:
        return of_release(project.root, release)
    return BillSource(project.root, tree, path, f"at revision {tree.revision[:12]}")


def of_release(root: Path, release: ReleaseEvent) -> BillSource:
    """Give the files of a release."""
    moment = f"at release {release.letter} of {release.time[:10]}"
    return BillSource(root, revision_tree(root, release.revision), release.path, moment, release)


def _at_date(project: ProjectFiles, written: str, day: str) -> BillSource:
    """The release that was in force on that day. For a file that has never had one, the last commit by then."""
    path = project.inside(written)
    with open_store(project.root) as store:
        record, head = record_at(store, path), store.history.head().revision
        commits = [] if record.releases or not head else store.history.revisions(list(ancestors(store, [head])))
    withdrawn = {each.letter for each in record.events if each.event == "obsoleted" and each.time[:10] <= day}
    for release in reversed(record.releases.values()):
        if max(release.effective, release.time[:10]) <= day and release.letter not in withdrawn:
            return of_release(project.root, release)
    if last := max((each for each in commits if each.time[:10] <= day), key=lambda each: each.time, default=None):
        return source_of(project, f"{written}@{last.id}", None)
    cause = f"no release of it was in force on {day}" if record.releases else f"nothing was committed by {day}"
    raise PartrevError(cause, "`partrev release list PATH` and `partrev log PATH` give the dates.", path=path)


def bill_of(source: BillSource, *, flat: bool, densities: Densities | None) -> Bill:
    """Make a bill. `densities` answers for the parts whose files do not; without it, nothing is built or weighed."""
    maker = _RowMaker(source, densities)
    whole = maker.as_bought(maker.bills.readable(source.path))
    parts = [maker.row(0, item) for item in whole.flat()]
    rows = parts if flat else [maker.row(level, item) for level, item in whole.rows()]
    top = maker.row(0, whole).properties
    stale = tuple(f"{path} is stale, and the bill rests on it: {why}" for path, why in maker.stale(whole).items())
    title = f"{' '.join(dict.fromkeys(top[:2]))}, {source.moment}{', from a stale export' if stale else ''}"
    return Bill(title.strip(), flat, rows, parts, maker.solids, stale)


class _RowMaker:
    def __init__(self, source: BillSource, densities: Densities | None) -> None:
        documents, self._graph = TreeDocuments(source.tree), Graph(source.tree, [source.path])
        self.bills, self._densities = Bills(documents), densities
        self.solids = ItemSolids(documents, self._graph, self.bills)
        self._names = cache(self.bills.names_of)
        self._known: dict[object, BillRow] = {}
        self._pruned: dict[int, tuple[Item, ...]] = {}
        self._source, self._revision = source, None
        self._register, self._in_force = None, {}
        if source.root:
            with open_store(source.root) as store:
                self._revision = revision = source.tree.revision or store.history.head().revision
                self._register = Register(store, revision, source.release)
            self._in_force = self._register.in_force(
                source.root, self._graph, [source.path, *self._graph.uses(source.path)]
            )
        if source.release:
            self._in_force[source.path] = source.release
        self._as_released = source.release is not None

    def as_bought(self, item: Item, *, is_top: bool = True) -> Item:
        """Leave out what lies within a bought assembly, and within a file that is only one part."""
        if not item.items:
            return item
        is_shell = (
            len(item.items) == 1
            and self._is_whole(item)
            and item.items[0].path == item.path
            and self._is_whole(item.items[0])
        )
        if not is_top and self._properties(item).make_or_buy == "buy":
            return replace(item, items=())
        if is_shell:
            return self.as_bought(replace(item.items[0], quantity=item.quantity, mirrored=item.mirrored), is_top=is_top)
        if id(item.items) not in self._pruned:  # many rows share one list
            self._pruned[id(item.items)] = tuple(self.as_bought(inner, is_top=False) for inner in item.items)
        return replace(item, items=self._pruned[id(item.items)])

    def stale(self, whole: Item) -> dict[str, str]:
        """Give the stale exports that stand in for an item or for what it holds, each with the reason."""
        waiting, seen, exports = [whole], set(), set()
        for item in waiting:
            exports.add(item.stand_in)
            waiting += [] if id(item.items) in seen else item.items
            seen.add(id(item.items))
        return {path: self._stale_exports[path] for path in sorted(exports - {""}) if path in self._stale_exports}

    @cached_property
    def _stale_exports(self) -> dict[str, str]:
        """Why each stale one of the exports that stand in for other files is so."""
        from partrev.impact.stale_files import stale_at, stale_in

        root, tree = self._source.root, self._source.tree
        if root and tree.revision:
            return {
                each.path: each.text for each in stale_at(root, tree.revision, tree, {*stand_ins_in(tree).values()})
            }
        return {each.path: each.text for each in stale_in(root, self._revision, tree)} if root else {}

    def row(self, level: int, item: Item) -> BillRow:
        if item.key not in self._known:
            self._known[item.key] = self._made(item)
        return replace(self._known[item.key], item=item, level=level)

    def _made(self, item: Item) -> BillRow:
        properties, notes = self._properties(item), [item.problem] if item.problem else []
        if item.stand_in:
            stale = self._stale_exports.get(item.stand_in)
            notes.append(f"as its export {item.stand_in} has it" + (f", which is stale: {stale}" if stale else ""))
        elif (opaque := formats.opaque(item.path)) and opaque.kind == "part" and not item.problem:
            notes.append(f"{opaque.why}, and it has no STEP export")
        if item.mirrored:  # to order it by its number would bring the wrong hand
            notes += [f"the mirror image of {properties.number}"] if properties.number else []
            properties = properties._replace(number="", description=f"{properties.description} (mirrored)")
        try:
            cost, currency = read_cost(properties.unit_cost, "its unit cost")
        except PartrevError as error:
            cost, currency, notes = None, "", [*notes, error.message]
        mass = None
        if item.items:
            mass = _sum(self.row(0, inner) for inner in item.items)
        elif not item.problem and self._densities:
            material, mass, doubt = self.solids.weighed(item, self._densities)
            properties, notes = properties.over(Properties(material=material)), [*notes, *filter(None, [doubt])]
        letter, state = self._standing(item.path)
        file = self._graph.tree.files.get(item.path, "")
        return BillRow(item, 0, properties, letter, state, mass, cost, currency, tuple(notes), file)

    def _is_whole(self, item: Item) -> bool:
        """Whether an item is all of its file, and not one of several parts in it."""
        return not item.name or (not item.problem and item.name in self._names(item.path))

    def _properties(self, item: Item) -> Properties:
        """Those that were typed for a file come first, then its own. A label such as "Body" describes nothing."""
        is_whole, stem = self._is_whole(item), stem_of(item.path)
        is_plain = item.label.rstrip("0123456789") == item.name.rstrip("0123456789")
        description = f"{stem}: {item.label}" if is_plain or is_whole else item.label
        if is_whole and (is_plain or item.label.casefold() in stem.casefold()):
            description = stem
        own = Properties() if item.problem else self.bills.properties_of(item.path, "" if is_whole else item.name)
        if is_whole and self._register:
            release = self._in_force.get(item.path) if self._as_released else None
            own = (release.properties if release else self._register.record(item.path).typed).over(own)
        return own.over(Properties(description=description))

    def _standing(self, path: str) -> tuple[str, str]:
        if release := self._in_force.get(path):
            return release.letter or "", "released"
        record = self._register.record(path) if self._register else None
        if record is None or record.last is None:
            return "", "in work"
        return "", f"changed since {record.last.letter}" if record.current else "obsolete"


def _sum(rows: Iterable[BillRow]) -> float | None:
    masses = [None if row.mass is None else row.mass * row.item.quantity for row in rows]
    return None if None in masses else sum(filter(None, masses))
