"""A hole pattern: each hole of the reference that points at the target, with a fit allowance."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from partrev.base.errors import PartrevError
from partrev.base.words import counted
from partrev.model.feature import Value
from partrev.model.fields import SMALLEST, FieldSpec, Number
from partrev.model.links.rule import Imprint, LinkRule, PseudoImprint

FIELDS = {
    "allowance": FieldSpec(Number(), 0.0),  # on the diameter
    "reach": FieldSpec(Number(least=0), 10.0),
    "largest": FieldSpec(Number(least=SMALLEST)),
}


def _apply(imprint: Imprint, values: Mapping[str, Value]) -> PseudoImprint:
    allowance, reach = values["allowance"], values["reach"]
    wanted = [bore for bore in imprint.bores if bore.diameter <= values.get("largest", bore.diameter) + 1e-6]
    bores = [replace(bore, diameter=bore.diameter + allowance) for bore in wanted if bore.gap <= reach + 1e-6]
    if any(bore.diameter < SMALLEST for bore in bores):
        raise PartrevError(f"an allowance of {allowance:g} mm leaves no hole", "Make it smaller than the holes.")
    sizes = sorted(Counter(round(bore.diameter, 4) for bore in bores).items())
    text = ", ".join(f"{counted(count, 'hole')} of {size:g} mm" for size, count in sizes)
    gaps = [bore.gap for bore in wanted if bore.gap > reach + 1e-6]
    left = f"holes {min(gaps, default=0):.4g} mm or more from the target are beyond `reach`, and not copied"
    return PseudoImprint((), bores, text, {"holes": len(bores)}, [left] if gaps else [])


RULE = LinkRule("bores", FIELDS, _apply)
