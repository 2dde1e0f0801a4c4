"""A cut-out: the reference's section, grown by a clearance, with round corners."""

from collections.abc import Mapping

from partrev.model.feature import Value
from partrev.model.fields import FieldSpec, Number
from partrev.model.links.regions import grown, shared_area, united, without_islands
from partrev.model.links.rule import INCH, Imprint, LinkRule, PseudoImprint
from partrev.model.links.sections import name_of

FIELDS = {"clearance": FieldSpec(Number(least=0), round(0.1 * INCH, 6))}


def _apply(imprint: Imprint, values: Mapping[str, Value]) -> PseudoImprint:
    clearance = values["clearance"]
    pairs = [(section, grown(section, clearance)) for section in imprint.section]
    pairs = [(section, opening) for section, opening in pairs if shared_area(opening, imprint.target) > 1e-6]
    if not pairs:
        return PseudoImprint()
    openings = [without_islands(opening, imprint.target) for opening in united([opening for _, opening in pairs])]
    names = ", ".join(dict.fromkeys(name_of(section) for section, _ in pairs))
    text = f"{names} with {clearance:g} mm of clearance"
    return PseudoImprint(openings, (), text, {"clearance": clearance}, slant_warning(imprint, clearance))


def slant_warning(imprint: Imprint, clearance: float) -> list[str]:
    """Warn where a slanting reference strays from its section by more than the clearance."""
    if imprint.drift <= clearance + 1e-3:
        return []
    return [f"the reference slants, and strays up to {imprint.drift:.3g} mm across the target: more than the clearance"]


RULE = LinkRule("section", FIELDS, _apply)
