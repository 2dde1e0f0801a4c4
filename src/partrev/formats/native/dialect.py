"""What the features and fields of native files mean."""

from partrev.formats.native.remarks import remarks_in
from partrev.model.dialect import Dialect

DIALECT = Dialect(
    remarks=remarks_in,
)
