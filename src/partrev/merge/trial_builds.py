"""One version of a part, built for the verdict on a merge."""

from collections.abc import Mapping
from dataclasses import replace

from partrev.merge.verdict import Trial
from partrev.parts.build import build, build_bodies
from partrev.parts.part_source import PartSource


def trial_of(source: PartSource, names: Mapping[str, str] = {}) -> Trial:
    """`names` gives those that its features have in the merge."""
    built, bodies = build_bodies(source)
    owners = {name.partition("/")[0] for body in bodies for face in body.face_names for name in face}
    return Trial(
        dict.fromkeys(names.get(each.name, each.name) for each in source.reading.model.features if not each.suppressed),
        built.solids,
        [replace(note, feature=names.get(note.feature, note.feature)) for note in built.errors],
        {names.get(owner, owner) for owner in owners},
        built.stored,
    )


def pieces_of(source: PartSource) -> dict[str, int]:
    return {solid.name: solid.pieces for solid in build(source).solids}
