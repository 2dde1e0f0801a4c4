"""Reading a feature's options, so that none that we do not know is passed over."""

from collections.abc import Mapping
from typing import TypeVar

from partrev.geometry.errors import Unsupported
from partrev.model.feature import Feature, Value
from partrev.model.frame import Frame

T = TypeVar("T")

# Options of development builds and of the Link branch, with the value at which each does nothing.
_NEUTRAL: dict[str, Value] = {
    "Fit": 0,
    "InnerFit": 0,
    "InnerTaperAngle": 0,
    "InnerTaperAngleRev": 0,
    "NewSolid": False,
    "StartOffset": 0,
    "StartType": "Profile plane",
    "SuppressedPositions": [],
    "TaperAngleRev": 0,
    "TransformOffset": Frame().to_value(),
    "UsePipeForDraft": False,
}
# These have a FuzzyTolerance, but FreeCAD 1.1.3 does not read it.
_NEVER_FUZZY = ("Revolution", "Groove", "Fillet", "Chamfer", "Draft", "Thickness")
_OPERATIONS = {"add": "Union", "cut": "Subtraction"}


def choice(feature: Feature, name: str, meanings: Mapping[Value, T]) -> T:
    """Look up what an option's word means, and refuse a word that is not known. The first word is its default."""
    word = feature.value(name, next(iter(meanings)))
    if not isinstance(word, str | int | float) or word not in meanings:
        known = ", ".join(map(str, meanings))
        raise Unsupported(f"partrev does not rebuild {name} = {word}", f"It knows these: {known}.")
    return meanings[word]


def word(feature: Feature, name: str, *known: str) -> str:
    """The option's word, which must be one of those known."""
    return choice(feature, name, {each: each for each in known})


def require(feature: Feature, **neutral: Value) -> None:
    """Refuse a feature unless these options, which are not implemented, have the values given."""
    for name, value in neutral.items():
        if feature.value(name, value) != value:
            raise Unsupported(f"partrev does not rebuild {name} = {feature.value(name)}", f"Set {name} to {value}.")


def require_released_options(feature: Feature) -> None:
    """Refuse a feature that uses an option of a development build or of the Link branch."""
    if feature.type.startswith("PartDesign::"):
        require(feature, **_NEUTRAL)
        if feature.op in _OPERATIONS:
            require(feature, Operation=_OPERATIONS[feature.op])


def type_of(feature: Feature) -> str:
    """FreeCAD's type, or for a script object the class that builds it."""
    proxy = feature.value("Proxy")
    return proxy if isinstance(proxy, str) and proxy[:1].isalpha() and "Python" in feature.type else feature.type


def fuzzy_tolerance(feature: Feature) -> float:
    """The gap under which the feature's boolean takes two faces as one; 0 where FreeCAD works it out by itself."""
    given: float = feature.value("FuzzyTolerance", 0)
    return 0 if feature.type.removeprefix("PartDesign::") in _NEVER_FUZZY else max(given, 0)


def is_flat(feature: Feature) -> bool:
    """Whether it has a plane of its own, as a sketch or a Draft outline has."""
    return feature.type.startswith(("Sketcher::", "Part::Part2DObject"))


def is_suppressed(feature: Feature) -> bool:
    """Whether the feature is switched off."""
    return feature.suppressed or feature.value("Suppress") is True  # the Link branch's word
