"""The merge of three FreeCAD documents: merge their models, rebuild what is stale, and write the result."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from partrev.formats.freecad import picks
from partrev.formats.freecad.assembly.upgrades import with_joints_like
from partrev.formats.freecad.builders.merged.plan import Picking
from partrev.formats.freecad.defaults import later_defaults_of
from partrev.formats.freecad.dialect import DIALECT
from partrev.formats.freecad.merge.cycles import check_cycles
from partrev.formats.freecad.merge.structure import DocumentStructure
from partrev.formats.freecad.reactions import reactions_of
from partrev.formats.freecad.reader import VersionReader
from partrev.formats.freecad.release import Release, release_of
from partrev.formats.freecad.renumbering import Renumberer
from partrev.formats.freecad.rewrite import RELOAD, Rewrite, SavedSide
from partrev.formats.freecad.unread import describe
from partrev.formats.freecad.upgrades import is_flipped
from partrev.formats.freecad.write.asides import with_asides
from partrev.formats.freecad.write.document import SourceFile
from partrev.formats.freecad.write.package import EditableArchive
from partrev.merge.inputs import with_settled
from partrev.merge.models import MergedModel, merge_models
from partrev.merge.roster import Roster
from partrev.merge.trial_builds import pieces_of
from partrev.merge.verdict import judge
from partrev.merge.versions import Versions, picking_roles
from partrev.model.conflicts import SIDES, Side, other
from partrev.model.expressions.labels import with_readable_references
from partrev.model.feature import Feature, Model, Parameter
from partrev.model.lineage import Lineage
from partrev.parts import formats
from partrev.parts.merge_task import MergeTask
from partrev.parts.reading import Reading


def merge_documents(task: MergeTask) -> bytes:
    """Merge three documents. Features are moved off a removed step only if the rebuild proves that right."""
    data = _merged(task, bypass=task.verify)
    if data is None:
        task.decisions.start_over()
        task.verified = None
        data = _merged(task, bypass=False)
    return data or b""


def _merged(task: MergeTask, *, bypass: bool) -> bytes | None:
    """Make one attempt. None where features were moved off a removed step, and no rebuild proves that right."""
    decisions = task.decisions
    reader = VersionReader()
    packages = {version: EditableArchive(source.data, source.path) for version, source in task.versions.items()}
    readings = {version: reader.read(package.archive, package.root) for version, package in packages.items()}
    programs = {side: str(readings[side].model.properties["program"]) for side in SIDES}
    releases = {side: release_of(readings[side].model) for side in SIDES}
    # An older FreeCAD's file cannot hold all that a newer one writes.
    upgraded = {side: with_joints_like(readings[side].model, readings[other(side)].model) for side in SIDES}
    ages = {side: (releases[side], upgraded[side] == readings[side].model) for side in SIDES}
    host: Side = "theirs" if ages["theirs"] > ages["ours"] else "ours"
    saved = {version: reading.model for version, reading in readings.items()}
    readings[other(host)] = replace(readings[other(host)], model=upgraded[other(host)])
    if programs["ours"] != programs["theirs"]:
        decisions.warn(
            f"ours was saved by {programs['ours']} and theirs by {programs['theirs']}: "
            f"the merge keeps the version of {host}"
        )
    models = {version: _edges_as_links(reading.model) for version, reading in readings.items()}
    rivals = {side: readings[other(side)].model for side in SIDES if releases["ours"] == releases["theirs"]}
    bases = {side: _edges_as_links(_as_saved_by(readings["base"], readings[side], rivals.get(side))) for side in SIDES}
    numbers = Renumberer({version: reading.shapes for version, reading in readings.items()})
    versions = Versions(Roster(models, decisions), numbers.renumbered, reactions_of)
    structure = DocumentStructure(versions, decisions, bypass=bypass)
    merged = merge_models(versions, structure, decisions, bases=bases, lead=host, only=task.only)
    if not decisions.open:
        check_cycles(merged.model, versions.roster, decisions)
    if not task.is_decided:
        return b""

    def source(version: Side, lineage: Lineage) -> SourceFile:
        return SourceFile(packages[version], saved[version], lineage)

    origins: dict[str, SavedSide] = {
        side: SavedSide(source(side, merged.lineages[side]), _edges_as_rows(merged.sides[side]), readings[side].shapes)
        for side in (host, other(host))
    }
    for feature in merged.model.features:
        if "Edges" in feature.inputs and len(feature.inputs["Edges"][0].elements) != len(feature.value("Edges", ())):
            task.refuse(
                "unwritable", f"{feature.title}: its edges are one side's, and their sizes the other's", feature.name
            )
            return b""
        if _miscounts_elements(feature) and not any(
            _miscounts_elements(merged.sides[side].by_name.get(feature.name)) for side in SIDES
        ):
            text = f"{feature.title}: one side changed whether its elements are objects, and the other their number"
            task.refuse("elements", text, feature.name)
            return b""
    model = with_readable_references(_edges_as_rows(_with_chamfers_as_drawn(merged, host, releases)))
    rewrite = Rewrite(task.path, task.neighbour, model, merged.settings, origins, partial(_pickings, merged))
    task.verified = False
    if task.verify and (trials := rewrite.rebuild(decisions.warn)):
        sides = {side: trials[side] for side in SIDES}
        task.verified = judge(trials[""], sides, lambda: pieces_of(task.versions["base"]), decisions)
    # What stands on a removed step is proved by the rebuild, whatever else is left unchecked.
    proved = task.verified
    if task.verify:
        for name, cause in rewrite.new_problems().items():
            task.refuse("fails", f"{name}: each side builds, but together it fails: {cause}", name, acceptable=True)
        for doubt in rewrite.unchecked({side: readings[side].touched for side in SIDES}):
            decisions.warn(f"unverified: {doubt}")
            task.verified = False
    for name, holder in rewrite.unsure_picks() if task.is_decided else ():
        task.refuse(
            "reference",
            f"{name}: both sides reshaped {holder}, and partrev cannot tell which of its faces and edges are meant",
            name,
            acceptable=True,
        )
    if structure.bypassed and not (proved and task.is_decided):
        return None
    if not task.is_decided:
        return b""
    data = rewrite.write(source("base", merged.lineages["base"]), restyle=task.only is None)
    if task.only is None:
        guest = other(host)
        data, lost = with_asides(data, model, source("base", merged.lineages["base"]), origins[guest].source)
        for aside in lost:
            text = f"{describe(aside, model)}: {guest} changed that, and partrev can neither read nor merge it"
            task.refuse("unread", text, aside.owner, acceptable=True)
    for name, field in rewrite.unwritten(data, reader):
        task.refuse(
            "unwritable", f"{name}: partrev cannot write the merged {field} into a file of {programs[host]}", name
        )
    for name, cell, first in rewrite.swallowed(data):
        text = f"{name}: one side joined the cells from {first} on, and the other uses {cell} among them"
        task.refuse("joined", text, name)
    if task.is_decided:
        decisions.warn(RELOAD)
    return data


def _miscounts_elements(link: Feature | None) -> bool:
    """Whether a link array breaks FreeCAD's rule: an object for each element with ShowElement on, and else none."""
    if link is None or link.type != "App::Link":
        return False
    objects = len(link.inputs.get("ElementList", ()))
    return bool(objects != (link.value("ElementCount", 0) if link.value("ShowElement") else 0))


def _as_saved_by(base: Reading, side: Reading, rival: Model | None) -> Model:
    """The base with all that the side's FreeCAD changed by itself, so that what is left is the author's.

    `rival` is the other side, if the same FreeCAD saved it. A new property in which the two differ is an author's.
    """
    old, new, _ = formats.align(base, side)
    was, now = release_of(base.model), release_of(side.model)

    def seen(feature: Feature) -> Feature:
        aligned, raw = old[feature.name], side.model.by_name.get(feature.name)
        if raw is None or aligned is feature:
            return aligned
        uncompared = {key: item for key, item in raw.parameters.items() if key not in new[raw.name].parameters}
        if rival and (twin := rival.by_name.get(feature.name)):
            settled = later_defaults_of(feature.type)
            uncompared = {
                key: item
                for key, item in uncompared.items()
                if item.computed or key in settled or key in feature.parameters or twin.value(key) == item.value
            }
        is_flat = feature.type.startswith(("Sketcher::", "Part::Part2DObject"))
        if is_flat and "MapMode" in raw.parameters and was < (0, 17) <= now:  # even where it lies on nothing
            uncompared["MapMode"] = replace(raw.parameters["MapMode"], value="FlatFace")
        # A diff may pass over this flag, but it will matter if the sketch gets an island.
        chosen = {key: item for key, item in feature.parameters.items() if key == "AllowMultiFace"}
        return replace(aligned, parameters={**aligned.parameters, **uncompared, **chosen})

    return replace(base.model, features=tuple(map(seen, base.model.features)))


def _with_chamfers_as_drawn(merged: MergedModel, host: Side, releases: Mapping[Side, Release]) -> Model:
    """An upgrade to 1.0 swaps a chamfer's two sizes. One that the host's author has not seen so keeps its shape."""

    def drawn(feature: Feature) -> Feature:
        method, known = feature.value("ChamferType"), merged.sides[host].by_name.get(feature.name)
        old = {side for side in SIDES if is_flipped(releases[side], method)}
        if old != {other(host)} or (known and known.value("ChamferType") != "Equal distance"):
            return feature
        flag = Parameter(not feature.value("FlipDirection"))
        return replace(feature, parameters={**feature.parameters, "FlipDirection": flag})

    features = (drawn(each) if each.type == "PartDesign::Chamfer" else each for each in merged.model.features)
    return replace(merged.model, features=tuple(features))


def _edges_as_links(model: Model) -> Model:
    """A Part fillet lists each edge with its sizes. The edges merge as other picks do, and the sizes as values."""

    def split(feature: Feature) -> Feature:
        if (inputs := picks.picks_of(feature)) is feature.inputs:
            return feature
        sizes = Parameter([row[1:] for row in feature.value("Edges") or ()])
        edges = (replace(inputs["Edges"][0], relation="reference"),)
        return replace(feature, inputs={**inputs, "Edges": edges}, parameters={**feature.parameters, "Edges": sizes})

    return replace(model, features=tuple(map(split, model.features)))


def _edges_as_rows(model: Model) -> Model:
    return replace(model, features=tuple(map(_with_rows, model.features)))


def _with_rows(feature: Feature) -> Feature:
    if feature.type not in picks.EDGE_TABLE_TYPES or "Edges" not in feature.inputs:
        return feature
    pairs = zip(feature.inputs["Edges"][0].elements, feature.value("Edges"), strict=False)
    rows = Parameter([[int(edge.removeprefix("Edge")), *sizes[-2:]] for edge, sizes in pairs])
    inputs = {role: links for role, links in feature.inputs.items() if role != "Edges"}
    return replace(feature, inputs=inputs, parameters={**feature.parameters, "Edges": rows})


def _pickings(merged: MergedModel, feature: Feature) -> list[Picking]:
    """Give the merged feature with each suitable side's numbers for its faces and edges."""
    if feature.name in merged.combined:
        picker = merged.pickers[feature.name][0]
        lacking = merged.model.by_name.keys() - merged.sides[picker].by_name.keys()
        return [Picking(picker, feature, combined=True, borrowed=dict.fromkeys(lacking, other(picker)))]
    found = []
    for side in merged.pickers[feature.name]:
        own = merged.sides[side].by_name.get(feature.name) if side in merged.sides else None
        if own is None:
            continue
        inputs = with_settled(own.inputs, merged.settled.get(feature.name, {}), DIALECT)
        roles = picking_roles(inputs) & merged.model[feature.name].inputs.keys()
        pairs = (pair for role in roles for pair in zip(inputs[role], own.inputs[role], strict=True))
        holders = {now.feature: was.feature for now, was in pairs}
        projected = {key: item for key, item in own.parameters.items() if key == "ExternalGeo"}
        picked = (
            replace(
                feature,
                inputs={**feature.inputs, **{role: inputs[role] for role in roles}},
                parameters={**feature.parameters, **projected},
            )
            if roles
            else feature
        )
        found.append(Picking(side, _with_rows(picked), {now: was for now, was in holders.items() if now != was}))
    return found or [Picking("ours", feature)]
