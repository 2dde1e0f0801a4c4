"""What purchasing knows a part by, beside its shape."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

# What people and add-ons call each property, in lower case and without spaces. The first that is filled in counts.
_NAMES = {
    "number": "partnumber partno partid itemnumber articlenumber id",
    "description": "partdescription description partname",
    "material": "partmaterial material",
    "make_or_buy": "makeorbuy makebuy",
    "supplier": "partsupplier supplier vendor",
    "unit_cost": "unitcost unitprice cost price",
}


class Properties(NamedTuple):
    """A part's properties. Each is empty where it is not known."""

    number: str = ""
    description: str = ""
    material: str = ""
    make_or_buy: str = ""  # "make" or "buy"
    supplier: str = ""
    unit_cost: str = ""  # a number, with or without a currency

    def over(self, other: Properties) -> Properties:
        """Give these, with the other's in place of those that are empty."""
        return Properties(*(mine or theirs for mine, theirs in zip(self, other, strict=True)))

    @classmethod
    def among(cls, fields: Mapping[str, object]) -> Properties:
        """Pick them out of a file's own fields, by their usual names. A value such as "???" counts as empty."""
        texts = {
            "".join(filter(str.isalnum, name.lower())): " ".join(str(value).split())
            for name, value in fields.items()
            if type(value) in (str, int, float) and value and any(map(str.isalnum, str(value)))
        }
        found = {
            field: next((texts[name] for name in names.split() if name in texts), "") for field, names in _NAMES.items()
        }
        source = found["make_or_buy"].lower()
        return cls(**found)._replace(make_or_buy=source if source in ("make", "buy") else "")
