"""What the features and fields of native files mean."""

from collections.abc import Sequence

from partrev.formats.native.remarks import remarks_in
from partrev.model.dialect import Dialect
from partrev.model.feature import Model


def _apply_settings(model: Model, settings: Sequence[str]) -> Model:
    from partrev.formats.native.model.recomputing import apply_settings

    return apply_settings(model, settings)


DIALECT = Dialect(
    bare_variables=True,
    apply_settings=_apply_settings,
    frame_fields={"at": ("Base",), "turn": ("Rotation", "turn"), "axis": ("Rotation", "axis")},
    ends_at_a_face=lambda feature: feature.value("depth") == "next",
    remarks=remarks_in,
)
