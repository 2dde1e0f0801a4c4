"""A part's number, description and supplier, from the properties of its object or of its document."""

from collections.abc import Mapping

from partrev.base.words import shorten
from partrev.model.feature import Model
from partrev.parts.properties import Properties


def properties_of(model: Model, name: str) -> Properties:
    """Give the properties of one object, or of the document if no object is named."""
    if name:
        fields = {key: parameter.value for key, parameter in model[name].parameters.items()}
        return Properties.among(fields).over(Properties.among({"description": fields.get("Label2")}))
    notes = model.properties.get("notes", {})
    meta = notes.get("Meta")
    first_line = shorten(str(notes.get("Comment") or "").strip().partition("\n")[0], 200)
    own = Properties.among({**(meta if isinstance(meta, Mapping) else {}), **notes})
    return own.over(Properties(description=first_line))
