"""The bodies of a STEP, IGES or BREP file, each where the whole has it."""

from collections.abc import Sequence
from pathlib import Path

from partrev.base.cache import Entry, code_version, digest_bytes
from partrev.formats.step.modelling import SurveyModel, Use
from partrev.formats.step.other_files import Assembled
from partrev.formats.step.reader import SURVEY, patience
from partrev.geometry.results import Body
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.parts.part_source import PartSource


def placed_bodies(source: PartSource) -> tuple[list[Body], list[str]]:
    """Give a body for each use of a piece, with its faces named after their features; and what was not read."""
    whole = Assembled(source)
    modelled = SurveyModel(whole.survey.header, whole.file)
    uses = [use for use in modelled.uses if modelled.face_names[use.piece]]
    return bodies_for(source, whole, modelled, uses), whole.unread


def bodies_for(source: PartSource, whole: Assembled, modelled: SurveyModel, uses: Sequence[Use]) -> list[Body]:
    """Make the body of each of these uses, in its place."""
    places = [(use.piece, use.frame) for use in uses]

    def place() -> Entry:
        timeout = patience(whole.file) * (1 + len(whole.used))
        placed: Entry = call(f"{SURVEY}:place", whole.survey.blobs, modelled.face_names, places, timeout=timeout)
        return placed

    files = {name: digest_bytes(each.data) for name, each in {"": source, **whole.used}.items()}
    question = ["placed", code_version(Path(__file__).parent), whole.file.kind, files, [use.name for use in uses]]
    return [Body(use.name, use.label, blob) for use, blob in zip(uses, cached(question, place).blobs, strict=True)]
