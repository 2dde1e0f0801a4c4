"""A STEP, IGES or BREP file as a model. The kernel reads it in the worker, once for the same bytes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from partrev.base.cache import Entry, code_version, digest_bytes
from partrev.base.errors import ReaderError
from partrev.formats.step import unread
from partrev.formats.step.besides import besides_shapes
from partrev.formats.step.modelling import SurveyModel
from partrev.formats.step.pmi.ties import tied
from partrev.formats.step.products import files_of_products
from partrev.formats.step.text import NO_PMI, ExchangeFile, examine, no_shape
from partrev.geometry.errors import BuildError, KernelStopped
from partrev.geometry.results import Body
from partrev.geometry.skin import tidy
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.model.feature import Value
from partrev.parts.reading import Neighbour, NoShapeError, Reading

_HERE = Path(__file__).parent
SURVEY = "partrev.formats.step.survey"


def read(data: bytes, path: str, neighbour: Neighbour) -> Reading:
    """Read a file's bodies, features and assemblies into a model."""
    file = examine(data, path)
    entry = surveyed(file, path)
    reading = _reading(file, entry)
    if file.kind == "BREP":
        return reading
    callouts, products, topics = besides_shapes(file)
    properties = {**reading.model.properties, "unread": _unread(file, entry.header, dict(topics))}
    properties |= {"pmi": tied(callouts, reading.model)} if callouts else {}
    properties |= {"products": products} if products else {}
    return replace(reading, model=replace(reading.model, properties=properties))


def read_bodies(bodies: Sequence[Body], unit: str) -> Reading:
    """Read built solids as though they had been exported and read again."""
    question = ["survey", code_version(_HERE), [digest_bytes(body.data) for body in bodies]]
    return _reading(
        ExchangeFile("BREP", b"", unit), cached(question, lambda: call(f"{SURVEY}:survey_bodies", bodies, timeout=600))
    )


def _reading(file: ExchangeFile, entry: Entry) -> Reading:
    warnings = [what for what in file.unread if what != NO_PMI]  # that is for the kernel; a diff reads PMI by itself
    return Reading(SurveyModel(entry.header, file).model, warnings=(*warnings, *entry.header["warnings"]))


def _unread(file: ExchangeFile, survey: dict[str, Any], topics: dict[str, Value]) -> dict[str, Value]:
    """The topics, with what the kernel passed over."""
    if nodes := [node for node in survey["shapeless"] if node["name"] or file.files]:  # the rest are empty compounds
        places = [[*node["frame"]["position"], *node["frame"]["rotation"]] for node in nodes]
        uses = [f"{node['name']} {[tidy(n, 6) for n in place]}" for node, place in zip(nodes, places, strict=True)]
        names = [node["name"] for node in nodes]
        topics["parts with no shape in it"] = unread.topic(uses, names, often_dropped=not file.files)
    if survey["damaged"]:  # any record may be one that the kernel passed over
        records = digest_bytes(file.data.partition(b"DATA;")[2])
        topics["records that the kernel may have left out"] = unread.topic([records], [], often_dropped=False)
    return topics


def surveyed(file: ExchangeFile, path: str) -> Entry:
    """Give the kernel's survey of a file, from the cache if it is there. Raises where the file holds no shape."""

    def survey() -> Entry:
        entry: Entry = call(f"{SURVEY}:survey", file.data, file.kind, files_of_products(file), timeout=patience(file))
        return entry

    try:
        entry = cached(["survey", code_version(_HERE), file.kind, digest_bytes(file.data)], survey)
    except KernelStopped as error:
        hint = "Try again when the machine is less busy, or export it again, in smaller parts."
        raise ReaderError(f"{error.message} as it read the file", hint, path=path) from None
    except BuildError as error:
        raise NoShapeError(error.message, error.hint, path=path) from None
    pieces = entry.header["pieces"]
    if not (file.files or any(members for piece in pieces for _, _, members in piece["patches"])):
        raise no_shape(file, path, has_curves=bool(pieces), is_damaged=bool(entry.header["damaged"]))
    return entry


def patience(file: ExchangeFile) -> float:
    """How long the kernel may take over a file, in seconds."""
    return 120 + len(file.data) / 50_000
