"""What a part is made of, as its own file or its sidecar says."""

from contextlib import suppress

from partrev.base.errors import PartrevError
from partrev.model.density import Material
from partrev.model.dialects import dialect_of
from partrev.model.feature import Model
from partrev.parts.part_source import PartSource
from partrev.parts.sidecar import read_sidecar


def material_of(source: PartSource, model: Model | None, solid: str) -> Material:
    """Give the material of one solid. `model` is the part's, with any settings made; None reads it from the file."""
    own = annotated = Material()
    with suppress(PartrevError):  # whatever needs the file or its sidecar says what is wrong with it
        model = model or source.reading.model
        own = dialect_of(model).material(model, solid) or own
    with suppress(PartrevError):
        if not (own.name and own.density) and (found := read_sidecar(source)):
            part = found[1]["part"]
            annotated = Material(part.value("material", ""), part.value("density"))
    return Material(own.name or annotated.name, own.density or annotated.density)


def threads_of(model: Model, solid: str) -> dict[str, str]:
    """Give, by name, the holes that lead to a solid, each with its thread in words, or with "" where it has none."""
    thread, waiting, seen = dialect_of(model).thread, [solid], {solid}
    for name in waiting:
        for link in model[name].links() if name in model.by_name else ():
            if not link.file and link.feature not in seen:
                seen.add(link.feature)
                waiting.append(link.feature)
    holes = (each for each in model.features if each.name in seen and each.kind == "hole" and not each.suppressed)
    return {hole.name: thread(hole) for hole in holes}
