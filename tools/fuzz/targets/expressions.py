"""One text as a FreeCAD formula, as a cell, and as a value of a native part."""

import json
from contextlib import suppress
from dataclasses import replace

from lxml import etree

import partrev.formats.freecad.reader  # noqa: F401
from partrev.base.errors import PartrevError
from partrev.model.expressions import native, read_cell, recompute
from partrev.model.expressions.functions import FUNCTIONS
from partrev.model.units import UNITS, Quantity
from partrev.parts import formats
from tools.fuzz.mutation import NUMBERS, in_words
from tools.fuzz.seeds import EXAMPLES, files_in, members_of

ATOMS = [
    *("2", "0", "-1.5", "3 mm", "30 deg", "1e308", "1e308 mm", "<<a>>", "<<%s %5.2f>>", "None", "True", "t"),
    *("vector(1; 2; 3)", "rotation(10; 20; 30)", "placement()", "matrix()", "list(1; 2)", "A1:B3", "Pad001.Length"),
    *("Pad001.Placement", "Sketch.Constraints[0]", "Sketch.Geometry[0]", "Pad001", ".Type", "Body.Shape.Volume"),
]
MEMBERS = [".x", ".Base", ".Rotation", ".Matrix", ".Axis", ".Angle", ".Length", ".Value", ".Q", "[0]", "[1:]", "[::-1]"]
SIGNS = ["+", "-", "*", "/", "%", "^", "==", "<", "**"]
WORDS = [*ATOMS, *MEMBERS, *SIGNS, *"?:;,#()[]'\"", *FUNCTIONS, *list(UNITS)[::4], *NUMBERS]


class Target:
    def __init__(self, scratch):
        self.model = formats.read((EXAMPLES / "bracket.FCStd").read_bytes(), "bracket.FCStd").model
        self.model = replace(self.model, features=tuple(replace(f, expressions={}) for f in self.model.features))

    def seeds(self, folders):
        found = {}
        for file in files_in(folders, ".fcstd")[::5]:
            with suppress(etree.XMLSyntaxError):
                for text in etree.fromstring(members_of(file.read_bytes())["Document.xml"]).xpath(
                    "//@expression | //@content[starts-with(., '=')]"
                ):
                    found["".join(letter for letter in text if not letter.isalnum())] = text.removeprefix("=")
        return [text.encode() for text in (*ATOMS, *found.values())]

    def mutate(self, data, random):
        if random.random() < 0.6:
            return in_words(data, WORDS, random)

        def value():
            return random.choice([*ATOMS, *[data.decode(errors="replace")] * 8])

        call = f"{random.choice(list(FUNCTIONS))}({'; '.join(value() for _ in range(random.randrange(5)))})"
        others = f"({value()}) {random.choice(SIGNS)} ({value()})", f"({value()}){random.choice(MEMBERS)}"
        return random.choice((call, *others)).encode()

    def check(self, data):
        text = data.decode(errors="replace")
        json.dumps(read_cell(text), allow_nan=False)
        json.dumps(read_cell("=" + text), allow_nan=False)
        with suppress(PartrevError):
            native.evaluate(text, {("t",): Quantity(2.0)}.get)
            native.paths_in(text)
            assert native.rewrite(text, str) == text
        field = ("Length", "Placement", "Placement.Rotation.Angle", "Label", "Type", "Direction")[len(data) % 6]
        features = [replace(f, expressions={field: text}) if f.name == "Pad" else f for f in self.model.features]
        pad = recompute(replace(self.model, features=tuple(features))).model.by_name["Pad"]
        json.dumps([pad.frame.to_value(), *(each.value for each in pad.parameters.values())], allow_nan=False)
        recompute(self.model, [f"Pad.{field}={text}"])
