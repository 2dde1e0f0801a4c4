"""A typed method for each kind of native feature. The fields are those of the file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, TypeAlias, TypedDict, Unpack

Number: TypeAlias = float | str  # mm or degrees, a value with a unit, or an expression
Numbers: TypeAlias = Sequence[Number]
Names: TypeAlias = str | Sequence[str]
Table: TypeAlias = Mapping[str, object]
Outline: TypeAlias = Sequence[Numbers | Table] | Table


class Common(TypedDict, total=False):
    label: str
    suppressed: bool


class Placed(Common, total=False):
    at: Numbers
    axis: Numbers | str
    turn: Number
    on: str
    from_: Names
    distance: Number | Numbers


class Form(Placed, total=False):
    keep: Names


class Joined(Common, total=False):
    op: Literal["add", "cut", "intersect"]


class Solid(Form, Joined, total=False):
    link: str


class Boolean(Joined, total=False):
    keep: Names


class Modifier(Joined, total=False):
    of: str


class Cone(Solid, total=False):
    top_radius: Number


class Wedge(Solid, total=False):
    top_length: Number


class Profiled(Solid, total=False):
    holes: Sequence[Outline]


class Extrude(Profiled, total=False):
    length: Number
    up_to: str
    back: Number
    symmetric: bool
    reversed: bool
    taper: Number


class Revolve(Profiled, total=False):
    angle: Number


class Loft(Solid, total=False):
    ruled: bool


class Hole(Form, total=False):
    point_angle: Number
    counterbore_diameter: Number
    counterbore_depth: Number
    countersink_diameter: Number
    countersink_angle: Number


class Slot(Form, total=False):
    width: Number


class Pocket(Form, total=False):
    size: Numbers
    corner_radius: Number


class Boss(Pocket, total=False):
    diameter: Number
    depth: Number


class Rib(Slot, total=False):
    depth: Number


class Chamfer(Modifier, total=False):
    second_size: Number


class Shell(Modifier, total=False):
    open: Names
    outward: bool


class Mirror(Placed, total=False):
    of: Names


class Linear(Common, total=False):
    direction: Numbers | str


class Polar(Placed, total=False):
    angle: Number


class Operations:
    def add(self, kind: str, name: str, /, **fields: object) -> None:
        raise NotImplementedError

    def box(self, name: str, size: Numbers, **fields: Unpack[Solid]) -> None:
        self.add("box", name, size=size, **fields)

    def cylinder(self, name: str, radius: Number, height: Number, **fields: Unpack[Solid]) -> None:
        self.add("cylinder", name, radius=radius, height=height, **fields)

    def cone(self, name: str, radius: Number, height: Number, **fields: Unpack[Cone]) -> None:
        self.add("cone", name, radius=radius, height=height, **fields)

    def sphere(self, name: str, radius: Number, **fields: Unpack[Solid]) -> None:
        self.add("sphere", name, radius=radius, **fields)

    def torus(self, name: str, radius: Number, tube_radius: Number, **fields: Unpack[Solid]) -> None:
        self.add("torus", name, radius=radius, tube_radius=tube_radius, **fields)

    def wedge(self, name: str, size: Numbers, **fields: Unpack[Wedge]) -> None:
        self.add("wedge", name, size=size, **fields)

    def extrude(self, name: str, profile: Outline, **fields: Unpack[Extrude]) -> None:
        self.add("extrude", name, profile=profile, **fields)

    def revolve(self, name: str, profile: Outline, **fields: Unpack[Revolve]) -> None:
        self.add("revolve", name, profile=profile, **fields)

    def loft(self, name: str, sections: Sequence[Table], **fields: Unpack[Loft]) -> None:
        self.add("loft", name, sections=sections, **fields)

    def sweep(self, name: str, profile: Outline, path: Sequence[Numbers | Table], **fields: Unpack[Profiled]) -> None:
        self.add("sweep", name, profile=profile, path=path, **fields)

    def import_(self, name: str, file: str | Path, **fields: Unpack[Solid]) -> None:
        self.add("import", name, file=file, **fields)

    def hole(self, name: str, diameter: Number, depth: Number, **fields: Unpack[Hole]) -> None:
        self.add("hole", name, diameter=diameter, depth=depth, **fields)

    def slot(self, name: str, depth: Number, **fields: Unpack[Slot]) -> None:
        self.add("slot", name, depth=depth, **fields)

    def step(self, name: str, depth: Number, **fields: Unpack[Form]) -> None:
        self.add("step", name, depth=depth, **fields)

    def pocket(self, name: str, depth: Number, **fields: Unpack[Pocket]) -> None:
        self.add("pocket", name, depth=depth, **fields)

    def boss(self, name: str, height: Number, **fields: Unpack[Boss]) -> None:
        self.add("boss", name, height=height, **fields)

    def rib(self, name: str, height: Number, **fields: Unpack[Rib]) -> None:
        self.add("rib", name, height=height, **fields)

    def union(self, name: str, of: Names, **fields: Unpack[Boolean]) -> None:
        self.add("union", name, of=of, **fields)

    def difference(self, name: str, of: Names, **fields: Unpack[Boolean]) -> None:
        self.add("difference", name, of=of, **fields)

    def intersection(self, name: str, of: Names, **fields: Unpack[Boolean]) -> None:
        self.add("intersection", name, of=of, **fields)

    def fillet(self, name: str, edges: Names, radius: Number, **fields: Unpack[Modifier]) -> None:
        self.add("fillet", name, edges=edges, radius=radius, **fields)

    def chamfer(self, name: str, edges: Names, size: Number, **fields: Unpack[Chamfer]) -> None:
        self.add("chamfer", name, edges=edges, size=size, **fields)

    def draft(self, name: str, faces: Names, neutral: str, angle: Number, **fields: Unpack[Modifier]) -> None:
        self.add("draft", name, faces=faces, neutral=neutral, angle=angle, **fields)

    def shell(self, name: str, thickness: Number, **fields: Unpack[Shell]) -> None:
        self.add("shell", name, thickness=thickness, **fields)

    def mirror(self, name: str, **fields: Unpack[Mirror]) -> None:
        self.add("mirror", name, **fields)

    def linear_pattern(self, name: str, of: Names, count: Number, pitch: Number, **fields: Unpack[Linear]) -> None:
        self.add("linear pattern", name, of=of, count=count, pitch=pitch, **fields)

    def polar_pattern(self, name: str, of: Names, count: Number, **fields: Unpack[Polar]) -> None:
        self.add("polar pattern", name, of=of, count=count, **fields)
