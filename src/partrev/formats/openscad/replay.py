"""An OpenSCAD tree part of the way through: its top-level operations, operand by operand."""

from dataclasses import replace

from partrev.formats.openscad.modelling import BODY
from partrev.model.feature import Feature, Model
from partrev.parts.part_source import PartSource


def steps_of(model: Model) -> list[Feature]:
    """List the top-level operations and their operands: a whole tree has too many."""
    tops = [model[link.feature] for link in model[BODY].links() if not model[link.feature].suppressed]
    steps = [step for top in tops for step in (*(model[link.feature] for link in top.links() if top.op), top)]
    if len(tops) > 1:
        steps.append(model[BODY])
    return [step for step in steps if not step.suppressed]


def up_to(source: PartSource, step: str) -> PartSource | None:
    """Give the part without all that comes after a step. None for a feature that is no step."""
    model = source.reading.model
    names = [each.name for each in steps_of(model)]
    if step not in names:
        return None
    done = names[: names.index(step) + 1]
    holders = {each.name for each in model.features if any(link.feature == step for link in each.links())}
    later = set(names).difference(done, holders, [BODY])
    features = tuple(replace(each, suppressed=True) if each.name in later else each for each in model.features)
    reading = replace(source.reading, model=replace(model, features=features))
    return replace(source, _read=lambda: reading)
