"""What people type into a release or a change order, checked before it is recorded for good."""

from collections.abc import Mapping
from datetime import date

from partrev.base.errors import PartrevError
from partrev.base.text import typed
from partrev.base.words import decimal
from partrev.model.tables import choice

MAX_TEXT = 10_000


def bounded(what: str, text: str) -> str:
    """Give a text without the space around it, or refuse one that is too long."""
    if len(text) > MAX_TEXT:
        raise PartrevError(f"{what} is longer than {MAX_TEXT:,} characters", "Shorten it.")
    return typed(text).strip()


def one_line(what: str, text: str) -> str:
    """Give a text that must be one printable line."""
    if not (text := bounded(what, text)).replace("\xa0", " ").isprintable():
        raise PartrevError(f"{what} is not one line of text", "Type it again.")
    return text


def filled_in(what: str, text: str, hint: str = "Give it with -m.") -> str:
    """Give a text that must not be empty."""
    if not (text := bounded(what, text)):
        raise PartrevError(f"{what} is missing", hint)
    return text


def iso_date(text: str) -> str:
    """Give a date as 2027-03-01. No other order is taken, since 01/03 means two things."""
    try:
        return date.fromisoformat(text.strip()).isoformat()
    except ValueError:
        raise PartrevError(f"{text}: not a date", "Write the year, the month and the day, as 2027-03-01.") from None


def property_values(given: Mapping[str, str | None]) -> dict[str, str]:
    """Check the properties that were given. None gives none, and an empty text clears one."""
    words = {name: "part number" if name == "number" else name.replace("_", " ") for name in given}
    values = {name: one_line(f"the {words[name]}", text) for name, text in given.items() if text is not None}
    if values.get("make_or_buy"):
        values["make_or_buy"] = choice(values["make_or_buy"], ("make", "buy"), "make or buy")
    if values.get("unit_cost"):
        from partrev.impact.stock import read_cost

        cost, currency = read_cost(values["unit_cost"], "the unit cost")
        # Never three places, which would read as thousands.
        places = "" if cost is None else f"{cost:.2f}" if round(cost, 2) == cost else decimal(cost, 6) + "0"
        values["unit_cost"] = f"{places} {currency}".strip()
    return values
