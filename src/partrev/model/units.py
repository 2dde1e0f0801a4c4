"""Quantities in mm, degrees, kg and s, and reading them as people type them."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from partrev.base.errors import PartrevError

BASE_UNITS = ("mm", "kg", "s", "A", "K", "mol", "cd", "deg")
Dimension: TypeAlias = tuple[int, ...]  # the power of each base unit


def _dimension(**powers: int) -> Dimension:
    return tuple(powers.get(base, 0) for base in BASE_UNITS)


PLAIN, LENGTH, ANGLE = _dimension(), _dimension(mm=1), _dimension(deg=1)
_KINDS = {
    PLAIN: "a plain number",
    LENGTH: "a length",
    ANGLE: "an angle",
    _dimension(mm=2): "an area",
    _dimension(mm=3): "a volume",
    _dimension(kg=1): "a mass",
    _dimension(s=1): "a time",
}


class UnitError(PartrevError):
    """A quantity that cannot be read, or dimensions that do not go together."""


class Quantity(NamedTuple):
    """A number of base units."""

    value: float
    dimension: Dimension = PLAIN

    @property
    def unit(self) -> str:
        """Its unit as the model writes it: "mm", "mm^2", "kg/mm^3", or "" for a plain number."""
        return unit_of(self.dimension)

    @property
    def kind(self) -> str:
        """What it is, for a message: "a length", "an angle" ..."""
        return _KINDS.get(self.dimension) or f"a quantity in {self.unit}"

    def times(self, other: Quantity, power: int = 1) -> Quantity:
        """Multiply by another quantity, or with a power of -1 divide by it."""
        value = self.value / other.value if power == -1 else self.value * other.value**power
        return Quantity(value, tuple(a + power * b for a, b in zip(self.dimension, other.dimension, strict=True)))

    def to(self, unit: str) -> float:
        """Give its number in this unit. Raises UnitError for a unit of another dimension."""
        one = quantity(1.0, unit)
        if one.dimension != self.dimension:
            raise UnitError(f"{self} is {self.kind}, where {one.kind} is needed", f"Give it {_in(one)}.")
        return self.value / one.value

    def __str__(self) -> str:
        return f"{self.value:.12g} {self.unit}".rstrip()


def _in(like: Quantity) -> str:
    return f"in {like.unit}" if like.unit else "without a unit"


def _table() -> dict[str, Quantity]:
    prefixes = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "c": 1e-2, "d": 1e-1}
    prefixes |= {"k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
    table = {}

    def add(dimension: Dimension, metric: str = "", **sizes: float) -> None:
        """The first of the units also takes the metric prefixes."""
        table.update({name: Quantity(size, dimension) for name, size in sizes.items()})
        name, size = next(iter(sizes.items()))
        table.update(
            {prefix + name: Quantity(float(f"{size * prefixes[prefix]:.15g}"), dimension) for prefix in metric}
        )

    pound, inch, pressure = 0.45359237, 25.4, _dimension(mm=-1, kg=1, s=-2)
    pound_force, foot, energy = pound * 9806.65, 304.8, _dimension(mm=2, kg=1, s=-2)
    add(LENGTH, "nuµmcdk", m=1e3, ft=foot, thou=0.0254, mil=0.0254, yd=914.4, mi=1609344.0, Å=1e-7, **{"in": inch})
    add(_dimension(mm=2), sqft=foot**2)
    add(_dimension(mm=3), "m", l=1e6, cft=foot**3)
    add(ANGLE, deg=1.0, rad=180 / math.pi, gon=0.9, M=1 / 60, AS=1 / 3600)
    add(_dimension(kg=1), "uµmk", g=1e-3, t=1e3, lb=pound, lbm=pound, oz=pound / 16, st=pound * 14, cwt=pound * 112)
    add(_dimension(s=1), "m", s=1.0, min=60.0, h=3600.0)
    add(_dimension(s=-1), "kMGT", Hz=1.0)
    add(_dimension(mm=1, s=-1), mph=447.04)
    add(_dimension(A=1), "nuµmkM", A=1.0)
    add(_dimension(K=1), "uµm", K=1.0)
    add(_dimension(mol=1), "nuµm", mol=1.0)
    add(_dimension(cd=1), cd=1.0)
    add(_dimension(mm=1, kg=1, s=-2), "mkM", N=1e3, lbf=pound_force)
    add(pressure, "kMG", Pa=1e-3, bar=100.0, mbar=0.1)
    add(pressure, "uµm", Torr=101.325 / 760)
    add(pressure, "M", psi=pound_force / inch**2, ksi=1e3 * pound_force / inch**2)
    add(energy, "mk", J=1e6, Nm=1e6, VAs=1e6, CV=1e6, Ws=1e6, kWh=3.6e12, cal=4.1868e6, kcal=4.1868e9)
    add(energy, "kM", eV=1.602176634e-13)
    add(_dimension(mm=2, kg=1, s=-3), "nuµmk", W=1e6, VA=1e6)
    add(_dimension(mm=2, kg=1, s=-3, A=-1), "mk", V=1e6)
    add(_dimension(mm=-2, kg=-1, s=3, A=2), "uµmkM", S=1e-6)
    add(_dimension(mm=2, kg=1, s=-3, A=-2), "kM", Ohm=1e6)
    add(_dimension(s=1, A=1), C=1.0)
    add(_dimension(kg=1, s=-2, A=-1), "m", T=1.0, G=1e-4)
    add(_dimension(mm=-1, A=1), Oe=0.25 / math.pi)
    add(_dimension(mm=2, kg=1, s=-2, A=-1), Wb=1e6)
    add(_dimension(mm=-2, kg=-1, s=4, A=2), "pnuµm", F=1e-6)
    add(_dimension(mm=2, kg=1, s=-2, A=-2), "nuµm", H=1e6)
    return table | {sign: table[name] for sign, name in zip("\"'°′″", ("in", "ft", "deg", "M", "AS"), strict=True)}


UNITS = _table()  # every unit that FreeCAD knows, spelled as it does

_SPELLINGS = {
    "mm": "millimetre millimeter",
    "cm": "centimetre centimeter",
    "m": "metre meter",
    "um": "micron micrometre micrometer",
    "in": "inch inches ″",
    "ft": "foot feet ′",
    "deg": "degree",
    "rad": "radian",
}
_WORDS = {word: UNITS[unit] for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\t", " ")
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("\u200b\ufeff", "")
    | dict.fromkeys("”“", '"')
    | dict.fromkeys("º˚", "°")
    | {"’": "'", "μ": "µ", "×": "*", "·": "*", "÷": "/", "⁄": "/", "²": "^2", "³": "^3"}
    | {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
)


def tidy(text: str) -> str:
    """Undo what word processors and web pages do to spaces, signs and quotes."""
    return text.translate(_LOOKALIKES).replace("''", '"').strip()


def typed_unit(word: str) -> Quantity | None:
    """Look up a unit as people write it: "MM", "inches". A lone "M" is a metre here, not a minute of arc."""
    lower = word.lower()
    return _WORDS.get(lower) or UNITS.get(word) or UNITS.get(lower) or _WORDS.get(lower.removesuffix("s"))


@lru_cache(maxsize=256)
def unit_of(dimension: Dimension) -> str:
    """Write a dimension in base units."""

    def product(sign: int) -> list[str]:
        powers = zip(BASE_UNITS, (sign * power for power in dimension), strict=True)
        return [base if power == 1 else f"{base}^{power}" for base, power in powers if power > 0]

    above, below = "*".join(product(1)), product(-1)
    if not below:
        return above
    return f"{above or 1}/{below[0]}" if len(below) == 1 else f"{above or 1}/({'*'.join(below)})"


@lru_cache(maxsize=256)
def _read_unit(unit: str) -> Quantity:
    result, sign, bracketed = Quantity(1.0), 1, False
    for mark, word, power in re.findall(r"([*/()])|([^\s*/()^]+)(?:\s*\^\s*(-?\d\b))?|\^", unit):
        if mark:
            bracketed = mark == "(" or (bracketed and mark != ")")
            sign = -1 if mark == "/" else sign if bracketed else 1
        elif one := Quantity(1.0) if word == "1" else typed_unit(word):
            result = result.times(one, sign * int(power or 1))
        else:
            raise UnitError(f"{word or unit!r} is not a unit", "Use one such as mm, cm, m, in, ft, deg or rad.")
    return result


def quantity(value: float, unit: str = "") -> Quantity:
    """Make a quantity: `quantity(2, "in")` is 50.8 mm. The unit may be compound, as "kg/mm^3" is."""
    one = _read_unit(unit)
    return Quantity(value * one.value, one.dimension)


def convert(value: float, unit: str, to: str) -> float:
    """Convert a number from one unit to another."""
    return quantity(value, unit).to(to)


def read_number(text: str) -> float:
    """Read digits with a decimal point or comma, or marks between thousands, if only one reading is likely."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise UnitError(
            f"{text} is ambiguous: the comma could mark decimals or thousands",
            f"Write {text.replace(',', '.')} or {text.replace(',', '')}.",
        )
    if grouped := re.fullmatch(r"([1-9]\d{0,2}([., ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", text):
        whole, mark, decimals = grouped.groups()
        if mark == " " or decimals or whole.count(mark) > 1:
            text = f"{whole.replace(mark, '')}.{decimals or 0}"
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        raise UnitError(f"{text} is not a number", "Write it as 1250.5, with no marks between thousands.") from None
    if not math.isfinite(number):
        raise UnitError(f"{text[:20]} is too large a number", "Check its exponent.")
    return number


_UNIT = r"""(?:[^\W\d_]+\.?|["'°′″])(?:\^-?\d)?"""
_TERM = re.compile(
    r"(?:(?:(?P<whole>\d+)(?: +|-))?(?P<above>\d+) */ *(?P<below>\d+)"
    r"|(?P<number>(?:\d{1,3}(?: \d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?))"
    rf" *(?P<unit>{_UNIT}(?:[*/]{_UNIT})*)? *"
)
_FORMULA = re.compile(r"[*/](?!m\^)[^\W\d]\b")  # "10mm/t" divides by a variable, not by a tonne
_MAX_TYPED = 200


def find_quantity(text: str) -> Quantity | None:
    """Read the quantity that the whole text spells. None where it is something else, such as a formula."""
    text = tidy(text)
    return None if _FORMULA.search(text) else _quantity_in(text)


def _quantity_in(text: str) -> Quantity | None:
    sign = -1 if text.startswith("-") else 1
    rest = text[1:].lstrip() if text.startswith(("+", "-")) else text
    terms: list[tuple[float, Quantity]] = []
    while rest and len(text) <= _MAX_TYPED and (term := _TERM.match(rest)):
        rest, unit = rest[term.end() :], (term["unit"] or "").replace(".", "")
        if term["whole"] and "-" in term[0] and not unit:
            return None  # "3-1/2" is a formula
        if terms and terms[0][1].dimension == ANGLE:
            unit = {"'": "deg/60", "′": "deg/60", '"': "deg/3600", "″": "deg/3600"}.get(unit, unit)
        try:
            one = Quantity(1 / int(unit[4:]), ANGLE) if re.fullmatch(r"deg/\d+", unit) else _read_unit(unit)
            number = read_number(term["number"]) if term["number"] else int(term["above"]) / int(term["below"])
        except (UnitError, ZeroDivisionError):
            if rest or not term["number"]:
                return None
            raise
        terms.append((number + int(term["whole"] or 0), one))
        if unit in ("'", "′") and re.match(r"-\d", rest):
            rest = rest[1:]  # 5'-3", as on a building's plans
    sizes = [one.value for _, one in terms]
    # Several terms are one quantity only in ever smaller units of one kind, as in 1 ft 2 in.
    if rest or len({one.dimension for _, one in terms}) != 1 or sizes != sorted(set(sizes), reverse=True):
        return None
    return Quantity(sign * sum(number * one.value for number, one in terms), terms[0][1].dimension)


def read_quantity(text: str, unit: str | None = None) -> Quantity:
    """Read "12,5 mm", "1 1/2 in" or "45°". With `unit`, a bare number is in it and any other dimension is refused."""
    found = _quantity_in(tidy(text))
    if found is None:
        raise UnitError(f"{text[:60]!r} is not a number with a unit", "Write it as 12.5 mm, 1/4 in or 45 deg.")
    return found if unit is None else expect(found, unit)


def expect(found: Quantity, unit: str) -> Quantity:
    """Take a plain number to be in `unit`, and refuse a quantity of another dimension."""
    if found.dimension == PLAIN:
        return quantity(found.value, unit)
    found.to(unit)
    return found
