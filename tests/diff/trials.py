"""Trees of primitives, written as native files, for the trials of the diff and for its benchmark."""

import copy
import json

from partrev.diff.compare import compare_models
from partrev.parts import formats


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


class Design:
    def __init__(self, **variables):
        self.variables, self.features = variables, []

    def add(self, kind, name, at_index=None, **fields):
        self.features.insert(
            len(self.features) if at_index is None else at_index, {"name": name, "kind": kind, **fields}
        )
        return name

    def __getitem__(self, name):
        return next(feature for feature in self.features if feature["name"] == name)

    def __setitem__(self, name, feature):
        self.features[self.features.index(self[name])] = feature

    def copy(self):
        return copy.deepcopy(self)

    def users(self, name):
        return [feature for feature in self.features if name in feature.get("of", ())]

    def remove(self, name):
        for user in self.users(name):
            user["of"].remove(name)
        self.features.remove(self[name])

    def renamed(self, shuffle=False):
        """Every feature gets a new name; or, shuffled, the name of another."""
        old = [feature["name"] for feature in self.features]
        new = old[1:] + old[:1] if shuffle else [f"x{len(old) - n}" for n in range(len(old))]
        other = self.copy()
        other.names = names = dict(zip(old, new, strict=True))
        for feature in other.features:
            feature["name"] = names[feature["name"]]
            if "of" in feature:
                of = feature["of"]
                feature["of"] = names[of] if isinstance(of, str) else [names[name] for name in of]
            if "edges" in feature:
                feature["edges"] = [edge.replace("web.", names["web"] + ".") for edge in feature["edges"]]
        return other

    @property
    def text(self):
        tables = [("[variables]", self.variables), *(("[[feature]]", feature) for feature in self.features)]
        return "".join(f"{head}\n" + "".join(f"{k} = {toml(v)}\n" for k, v in rows.items()) for head, rows in tables)

    @property
    def model(self):
        return formats.read(self.text.encode(), "trial.part.toml").model


def diff(old, new):
    return compare_models(old.model, new.model)


def classes(part):
    """Name → class of what the author changed."""
    return {f.name: f.class_ for f in part.features if f.class_ != "A" and not f.derived}


def ashtray():
    """shell(disc − ((sphere ∪ revolve) ∪ (cylinder ∪ cylinder)))"""
    design = Design()
    design.add("cylinder", "disc", radius=50, height=20)
    design.add("sphere", "bowl", radius=40, at=[0, 0, 45])
    design.add("revolve", "groove", profile=[[42, 18], [46, 18], [46, 22], [42, 22]])
    design.add("cylinder", "rest_x", radius=4, height=120, at=[-60, 0, 20], axis="+X")
    design.add("cylinder", "rest_y", radius=4, height=120, at=[0, -60, 20], axis="+Y")
    design.add("union", "hollow", of=["bowl", "groove"])
    design.add("union", "rests", of=["rest_x", "rest_y"])
    design.add("union", "tools", of=["hollow", "rests"])
    design.add("difference", "tray", of=["disc", "tools"])
    design.add("shell", "skin", of="tray", thickness=1)
    return design


def panel(primitives, levels=23, fillets=8):
    """A web with openings, holes and ribs, cut away a few at a time over many levels; then fillets of one radius."""
    design = Design(blend="0.12 in", gap="0.685 in")
    below = design.add("box", "web", size=[1000, 800, 6])
    count = primitives - 1 - fillets
    for level in range(levels):
        tools = [_tool(design, n) for n in range(level * count // levels, (level + 1) * count // levels)]
        if tools:
            below = design.add("difference", f"level{level}", of=[below, *tools])
    for n in range(fillets):
        edge = f"web.{('top', 'bottom')[n % 2]} & web.{('left', 'right', 'front', 'back')[n // 2 % 4]}"
        design.add("fillet", f"fillet{n}", edges=[edge], radius="blend")
    return design


def _tool(design, n):
    at = [20 + 37 * (n % 25), 20 + 41 * (n // 25), 0]
    if n % 3 == 0:
        return design.add("cylinder", f"hole{n}", radius="0.125 in", height=6, at=at)
    if n % 3 == 1:
        outline = [[0, 0], [20, 0], [24, 8], [20, 16], [0, 16], [-3, 8]]
        return design.add("extrude", f"opening{n}", profile=outline, length=6, at=at)
    return design.add("box", f"wall{n}", size=[18, 12, "0.0077 in"], at=at)


def demonstration():
    """136 primitives, and seven edits."""
    old = panel(136)
    old["wall5"]["size"][0] = "gap"
    new = old.copy()
    new.variables |= {"blend": "0.2 in", "gap": "1 in"}
    new["wall20"]["size"][2] = "0.01 in"
    new.add("cylinder", "new_hole", 0, radius=5, height=6, at=[900, 700, 0])
    new["level9"]["of"].append("new_hole")
    new["hole60"] |= {"radius": "0.128 in", "at": [new["hole60"]["at"][0] + 0.0254, *new["hole60"]["at"][1:]]}
    new["opening91"]["profile"] = [[0, 0], [22, 0], [11, 19]]
    return old, new
