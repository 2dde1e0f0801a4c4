"""A new random value for a property of each of FreeCAD's types: its Python source, and its words for `--set`."""

import re
import uuid

import FreeCAD
import Materials

TEXTS = ("Lid", "left arm", "Ø5 <M3> & nut", "größe.2", "支架", "Box")
FACE_MAKERS = tuple(f"Part::FaceMaker{name}" for name in ("Simple", "Cheese", "Extrusion", "Bullseye"))


def number(old, rng):
    """Mostly a modest change; sometimes a tiny one, the other sign, or zero."""
    if not old:
        return round(rng.choice((1, 1, 1, -1)) * rng.uniform(0.2, 4), 2)
    factor = rng.choices((rng.uniform(0.6, 1.4), 1.0001, -1, 0), (85, 7, 5, 3))[0]
    return float(f"{old * factor:.6g}")


def _vector(old, rng):
    parts = list(old)
    for index in rng.sample(range(3), rng.randint(1, 2)):
        parts[index] = number(parts[index], rng)
    return tuple(parts)


def _placement(old, rng):
    axis = tuple(rng.choice(((0, 0, 1), (1, 0, 0), (1, 2, 3))))
    return _vector(old.Base, rng), axis, rng.choice((5, -20, 90))


def _placement_source(base, axis, angle):
    return f"App.Placement(App.Vector{base}, App.Rotation(App.Vector{axis}, {angle}))"


def _one_changed(items, rng, change, spell=repr):
    index = rng.randrange(len(items))
    return "[" + ", ".join(change(item) if at == index else spell(item) for at, item in enumerate(items)) + "]"


def changed(thing, name, rng):
    """(Python source, words for --set), or None where there is no other value. The words are None for a list."""
    old, kind = getattr(thing, name), thing.getTypeIdOfProperty(name).split("Property")[-1]
    if "Link" in kind:
        source = _relinked(thing, old, kind, rng)
        return source and (source, None)
    if kind == "Enumeration":
        others = [choice for choice in thing.getEnumerationsOfProperty(name) or () if choice != old]
        return others and (repr(choice := rng.choice(others)), choice)
    if isinstance(old, bool):
        return repr(not old), str(not old).lower()
    if isinstance(old, int):
        return (str(old + rng.choice((-1, 1, 1, 2, 3))),) * 2
    if isinstance(old, float | FreeCAD.Units.Quantity):
        return (repr(number(float(old), rng)),) * 2
    if kind == "UUID":
        return repr(text := str(uuid.UUID(int=rng.getrandbits(128)))), text
    if isinstance(old, str):
        text = rng.choice([each for each in (FACE_MAKERS if name == "FaceMakerClass" else TEXTS) if each != old])
        return repr(text), text
    if isinstance(old, FreeCAD.Vector):
        return f"App.Vector{(vector := _vector(old, rng))}", str(vector)
    if isinstance(old, FreeCAD.Placement):
        base, axis, angle = _placement(old, rng)
        words = "placement(vector({}; {}; {}); rotation(vector({}; {}; {}); {}))".format(*base, *axis, angle)
        return _placement_source(base, axis, angle), words
    source = _other(old, kind, rng)
    return source and (source, None)


def _other(old, kind, rng):
    if kind == "Material":
        chosen = rng.choice(sorted(Materials.MaterialManager().Materials))
        return f"Materials.MaterialManager().getMaterial({chosen!r})"
    if kind == "Color":
        return repr((round(rng.random(), 1), 0.2, 0.4, 1.0))
    if kind == "Map":
        return repr(old | {"finish": rng.choice(TEXTS)})
    if kind == "FloatList":
        return _one_changed(old or [0.0], rng, lambda item: repr(number(max(item, 0), rng)))
    if not old:
        return None
    if kind == "BoolList":
        return _one_changed(old, rng, lambda item: repr(not item))
    if kind == "FilletEdges":
        return _one_changed(old, rng, lambda item: repr((item[0], number(item[1], rng), item[2])))
    if kind == "VectorList":
        return _one_changed(old, rng, lambda v: f"App.Vector{_vector(v, rng)}", lambda v: f"App.Vector{tuple(v)}")
    if kind == "PlacementList":
        return _one_changed(
            old,
            rng,
            lambda item: _placement_source(*_placement(item, rng)),
            lambda item: f"App.Placement(App.Vector{tuple(item.Base)}, App.Rotation{item.Rotation.Q})",
        )
    return None


def _spell(link):
    if isinstance(link, FreeCAD.DocumentObject):
        return f"doc.getObject({link.Name!r})"
    if isinstance(link, tuple):
        return f"({_spell(link[0])}, {list(link[1]) if not isinstance(link[1], str) else link[1]!r})"
    return "[" + ", ".join(map(_spell, link)) + "]"


def _relinked(thing, old, kind, rng):
    """Pick another element or another object of its type, shorten or reverse a list, or fill an empty pick."""
    users = {thing, *thing.InListRecursive}
    holder = thing.getParentGeoFeatureGroup()
    free = [each for each in thing.Document.Objects if each not in users and each.getParentGeoFeatureGroup() == holder]
    if not old:
        shapes = [each for each in free if each.isDerivedFrom("Part::Feature") and each.Shape.Edges]
        if "Sub" not in kind or not shapes:
            return None
        shape = rng.choice(shapes)
        pick = _repicked((shape, [rng.choice(("Face1", "Edge1")) if shape.Shape.Faces else "Edge1"]), free, rng)
        return _spell([pick] if "List" in kind else pick)
    if not isinstance(old, list):
        new = _repicked(old, free, rng)
    elif len(old) > 1 and rng.random() < 0.6:
        new = rng.choice((old[:-1], old[::-1]))
    else:
        new = [*old[:-1], _repicked(old[-1], [each for each in free if each not in old], rng)]
    return _spell(new) if new != old else None


def _repicked(link, free, rng):
    target, elements = link if isinstance(link, tuple) else (link, None)
    found = re.fullmatch(r"(Face|Edge|Vertex)\d+", elements[-1]) if elements and not isinstance(elements, str) else None
    if found and hasattr(target, "Shape") and (count := target.Shape.countElement(found[1])):
        return target, list(dict.fromkeys([*elements[:-1], f"{found[1]}{rng.randint(1, count)}"]))
    other = rng.choice([each for each in free if each.TypeId == target.TypeId and each != target] or [target])
    return other if elements is None else (other, elements)
