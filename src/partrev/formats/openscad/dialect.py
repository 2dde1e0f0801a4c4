"""What the features of an OpenSCAD file mean."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.formats.openscad.noise import renumbered, settled
from partrev.model.dialect import Dialect
from partrev.model.feature import Model

if TYPE_CHECKING:
    from partrev.model.differences import Change, FeatureDiff

_WORD = re.compile(r'"(?:[^"\\]|\\.)*+"|\.?[\w$]+')  # a text or a member is matched whole, and so names no variable


def _source_edits(old: Model, new: Model, features: "Sequence[FeatureDiff]") -> "Iterable[Change]":
    from partrev.formats.openscad.source_edits import source_changes

    return source_changes(old, new, features)


def _refuse_settings(model: Model, settings: Sequence[str]) -> Model:
    """Only OpenSCAD can apply them, to the text."""
    raise PartrevError("an OpenSCAD model cannot be edited", "Give the settings to `build`, with its file.")


DIALECT = Dialect(
    program="OpenSCAD",
    foreign_names=_WORD.findall,
    apply_settings=_refuse_settings,
    renumbered=renumbered,
    settled=settled,
    source_edits=_source_edits,
    is_program=True,
)
