"""What the features and fields of native files mean."""

from partrev.model.dialect import Dialect

DIALECT = Dialect()
