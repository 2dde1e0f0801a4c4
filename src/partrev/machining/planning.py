"""How a part is machined."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from partrev.base.cache import Entry, digest_bytes, user_cache
from partrev.base.errors import BadFileError, PartrevError
from partrev.base.text import Text
from partrev.base.toml.parsing import parse
from partrev.geometry.errors import BuildError
from partrev.geometry.facets import pieces_of
from partrev.geometry.results import Body
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.machining import shop as shops
from partrev.machining.drawing import Drawing
from partrev.machining.results import PartPlan, Plan
from partrev.machining.shop import Shop
from partrev.machining.solid_plan import detoured, plan_of
from partrev.machining.workpiece import Workpiece
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Model
from partrev.model.tables import choice
from partrev.parts import formats
from partrev.parts.part_source import PartSource
from partrev.parts.placing import bodies_of
from partrev.parts.prepare import is_buildable
from partrev.parts.sidecar import is_sidecar, read_sidecar, sidecar_of
from partrev.recognition.recognize import graph_of_bodies

MOST_FACES = 20_000  # of one solid
_FOLDERS_UP = 12
_PATIENCE = 600  # seconds


def plan(
    source: PartSource,
    *,
    shop: PartSource | None = None,
    annotations: PartSource | None = None,
    without: Sequence[str] = (),
    solid: str | None = None,
) -> PartPlan:
    """Plan each solid of an opened part, as `partrev.plan` does."""
    means, subject = shop_for(source, shop), Subject.of(source, annotations)
    plans, reasons = [], list(subject.missing)
    for body in subject.solids(solid):
        try:
            piece = workpiece_of(body)
            plans.append(plan_of(piece, subject.drawing(piece), means))
        except BuildError as error:
            reasons.append(f"{body.label}: {error.message}")
    words = _meant(without, means, plans)
    plans = [detoured(each, words) for each in plans] if words else plans
    files = {"annotations": subject.annotated_by, "shop": means.source}
    sources = {word: file for word, file in files.items() if file}
    return PartPlan(source.path, tuple(plans), tuple(reasons), assumptions(subject, means), sources, tuple(words))


@dataclass
class Subject:
    """One revision of a part, with what its drawing says."""

    path: str
    bodies: Sequence[Body]
    missing: list[str] = field(default_factory=list)  # what could not be built or read
    doubts: list[str] = field(default_factory=list)  # about solids that are planned all the same
    annotations: list[Model] = field(default_factory=list)
    annotated_by: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls, source: PartSource, annotations: PartSource | None = None, bodies: Sequence[Body] | None = None
    ) -> Subject:
        """Build a part and read its annotations. `bodies` are its solids, if they are built already."""
        if is_sidecar(source.path):
            raise PartrevError("these are annotations, not a part", "Name the part beside them.", path=source.path)
        if not is_buildable(source.path):
            hint = "It plans .FCStd, .part.toml, STEP, IGES and BREP files."
            raise PartrevError("not a kind of file that has a solid", hint, path=source.path)
        found = read_sidecar(source, annotations)
        try:
            bodies, missing = bodies_of(source) if bodies is None else (bodies, [])
        except BuildError as error:
            raise PartrevError(error.message, error.hint, path=source.path) from None
        doubts = [note.partition(", so")[0] for note in missing if "not a valid solid" in note]
        missing = [note for note in missing if "not a valid solid" not in note and "(PMI)" not in note]
        subject = cls(source.path, [body for body in bodies if body.face_names], missing, doubts)
        if not subject.bodies and not subject.missing:
            subject.missing.append("it has no solid")
        subject.annotations, unread = formats.of(source.path).annotations(source)
        subject.missing += unread
        subject.annotated_by = "its own PMI" if subject.annotations else ""
        if found:
            subject.annotations.append(found[1])
            subject.annotated_by = " and ".join(filter(None, (found[0], subject.annotated_by)))
            subject.labels = {feature.name: feature.label for feature in source.reading.model.features}
        return subject

    @property
    def annotated_solid(self) -> str | None:
        """The name of the solid that the annotations are about, if they give one."""
        solid: str | None = self.annotations[-1]["part"].value("solid") if self.annotations else None
        return solid

    def solids(self, name: str | None = None) -> list[Body]:
        """Choose the solid of this name; with no name, the one that the annotations name, or else all."""
        solids = [solid for body in self.bodies for solid in solids_in(body)]
        if (name := name or self.annotated_solid) is None:
            return solids
        chosen = [body for body in solids if name in (body.name, body.name.partition("#")[0])]
        chosen = chosen or [body for body in solids if name in (body.label, body.label.rpartition(", piece")[0])]
        if not chosen and solids:
            hint = did_you_mean(name, [body.name for body in solids], "Its solids")
            raise PartrevError(f"no solid is called {name}", hint, path=self.path)
        return chosen

    def drawing(self, piece: Workpiece) -> Drawing:
        """Bind the annotations to one solid, if they are about it."""
        meant = self.annotated_solid is None or any(piece.body.name == body.name for body in self.solids())
        drawing = Drawing.of(piece, self.annotations if meant else [], self.labels)
        several = len(self.bodies) > 1 and self.annotated_solid is None
        which = ' The part has several solids: say which is meant, with solid = "NAME".' if several else ""
        for at, alert in enumerate(drawing.alerts):
            if alert.kind == "annotations":
                drawing.alerts[at] = alert._replace(text=f"{self.annotated_by}: {alert.text}", hint=alert.hint + which)
        return drawing


def shop_for(source: PartSource, given: PartSource | None = None) -> Shop:
    """Read the given shop file, or the nearest in the part's folder and those above it, or take the defaults."""
    if given is not None:
        return _shop_in(given.data, given.path)
    for name in ("../" * up + shops.NAME for up in range(_FOLDERS_UP)):
        if (data := source.neighbour(name)) is not None:
            return _shop_in(data, os.path.normpath(os.path.join(os.path.dirname(source.path), name)))
    return Shop.of()


def _shop_in(data: bytes, path: str) -> Shop:
    if len(data) > 1 << 20:
        raise BadFileError("larger than the limit of 1 MiB", "List machines of one kind as one.", path=path)
    document = parse(Text.decode(data, path).text, path)
    try:
        return Shop.of(document, path)
    except PartrevError as error:
        raise BadFileError(error.message, error.hint, path=path) from None


def solids_in(body: Body) -> list[Body]:
    """Split a body of several lumps into one body for each."""

    def split() -> Entry:
        solids = call("partrev.geometry.solids:solids_of", body, timeout=_PATIENCE)
        return Entry(len(solids), [solid.data for solid in solids] if len(solids) > 1 else [])

    try:
        blobs = cached(["solids", digest_bytes(body.data)], split).blobs
    except BuildError:
        return [body]  # planning it will say what is wrong
    lumps = [Body(f"{body.name}#{at}", f"{body.label}, piece {at}", data) for at, data in enumerate(blobs, 1)]
    return lumps or [body]


def workpiece_of(body: Body) -> Workpiece:
    """Prepare a solid for planning. Raises BuildError with the reason why it cannot be planned."""
    if len(body.face_names) > MOST_FACES:
        raise BuildError(f"it has {len(body.face_names):,} faces, and the limit is {MOST_FACES:,}", "")
    graph = graph_of_bodies([body])
    if not graph.closed:
        raise BuildError("it is no closed solid: it has edges that are open, or where more than two faces meet", "")
    piece = Workpiece(body, graph, pieces_of([body], user_cache(), _PATIENCE)[0])
    if piece.area(piece.sight.unmeshed) > 0.2 * piece.area(range(len(graph.faces))):
        raise BuildError("the kernel cannot mesh many of its faces, so what obstructs a tool is not known", "")
    return piece


def assumptions(subject: Subject, shop: Shop) -> tuple[str, ...]:
    """Say what the plan takes for granted, for want of annotations or a shop file."""
    said = [f"{doubt}, but its faces are taken as they are" for doubt in subject.doubts]
    if not subject.annotations:
        said.append(
            f"there is no {PurePath(sidecar_of(subject.path)).name}, so this goes by geometry alone: every face is"
            " machined from solid metal, with no tolerance, finish or datum to hold"
        )
    elif not any(model["part"].value("material") for model in subject.annotations):
        said.append("no material is given, so it is taken to be a metal")
    if not shop.source:
        said.append(f"there is no {shops.NAME}, so the shop has: {', '.join(each.name for each in shop.machines)}")
    return tuple(said)


def _meant(words: Sequence[str], shop: Shop, plans: Sequence[Plan]) -> list[str]:
    tools = {tool for plan in plans for node in plan.nodes for way in node.ways for tool in way.tool.split(", then ")}
    tools |= {tool.rpartition(" ")[0] for tool in tools if tool[-1] == "°" or "Ø" in tool}
    known = [*(each.name for each in shop.machines), *(each.name for each in shop.processes), *sorted(tools)]
    # A machine goes before a process that is spelt alike, as the edm does.
    first = list({word.lower(): word for word in reversed(known)}.values())[::-1]
    return [choice(word, sorted(first, key=known.index), "--without", "machine, process or tool") for word in words]
