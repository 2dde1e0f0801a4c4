"""A `*.mfg.toml` file → its model."""

from dataclasses import replace

from partrev.base.errors import BadFileError, PartrevError
from partrev.base.toml.parsing import tables_in
from partrev.model.annotations import model_of
from partrev.parts.reading import Neighbour, Reading

MAX_BYTES = 1 << 20


def read(data: bytes, path: str, neighbour: Neighbour) -> Reading:
    """Read a sidecar. Raises BadFileError where the file is at fault."""
    if len(data) > MAX_BYTES:
        raise BadFileError("larger than the limit of 1 MiB", "Pick several faces in one table.", path=path)
    document, warnings = tables_in(data, path, 'material = "steel"')
    try:
        return Reading(replace(model_of(document), properties={"format": "annotations"}), warnings=warnings)
    except PartrevError as error:
        raise BadFileError(error.message, error.hint, path=path) from None
