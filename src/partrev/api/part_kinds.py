"""A typed method for each kind of native feature. The classes list its optional fields, which are those of the file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, TypeAlias, TypedDict, Unpack

Number: TypeAlias = float | str  # mm or degrees, a value with a unit, or an expression
Numbers: TypeAlias = Sequence[Number]
Names: TypeAlias = str | Sequence[str]
Table: TypeAlias = Mapping[str, object]
Outline: TypeAlias = Sequence[Numbers | Table] | Table


class _Common(TypedDict, total=False):
    label: str
    suppressed: bool


class _Placed(_Common, total=False):
    at: Numbers
    axis: Numbers | str
    turn: Number
    on: str
    from_: Names
    distance: Number | Numbers


class _Form(_Placed, total=False):
    keep: Names


class _Joined(_Common, total=False):
    op: Literal["add", "cut", "intersect"]


class _Solid(_Form, _Joined, total=False):
    link: str


class _Boolean(_Joined, total=False):
    keep: Names


class _Modifier(_Joined, total=False):
    of: str


class _Cone(_Solid, total=False):
    top_radius: Number


class _Wedge(_Solid, total=False):
    top_length: Number


class _Profiled(_Solid, total=False):
    holes: Sequence[Outline]


class _Extrude(_Profiled, total=False):
    length: Number
    up_to: str
    back: Number
    symmetric: bool
    reversed: bool
    taper: Number


class _Revolve(_Profiled, total=False):
    angle: Number


class _Loft(_Solid, total=False):
    ruled: bool


class _Hole(_Form, total=False):
    point_angle: Number
    counterbore_diameter: Number
    counterbore_depth: Number
    countersink_diameter: Number
    countersink_angle: Number


class _Slot(_Form, total=False):
    width: Number


class _Pocket(_Form, total=False):
    size: Numbers
    corner_radius: Number


class _Boss(_Pocket, total=False):
    diameter: Number
    depth: Number


class _Rib(_Slot, total=False):
    depth: Number


class _Chamfer(_Modifier, total=False):
    second_size: Number


class _Shell(_Modifier, total=False):
    open: Names
    outward: bool


class _Mirror(_Placed, total=False):
    of: Names


class _Linear(_Common, total=False):
    direction: Numbers | str


class _Polar(_Placed, total=False):
    angle: Number


class Operations:
    """The methods of `Part` that each append one feature. The manual's page on native parts gives their fields."""

    def add(self, kind: str, name: str, /, **fields: object) -> None:
        """Append a feature of any kind."""
        raise NotImplementedError

    def box(self, name: str, size: Numbers, **fields: Unpack[_Solid]) -> None:
        """Add a box, with its least corner at `at`."""
        self.add("box", name, size=size, **fields)

    def cylinder(self, name: str, radius: Number, height: Number, **fields: Unpack[_Solid]) -> None:
        """Add a cylinder, with the centre of its base at `at`."""
        self.add("cylinder", name, radius=radius, height=height, **fields)

    def cone(self, name: str, radius: Number, height: Number, **fields: Unpack[_Cone]) -> None:
        """Add a cone, or with `top_radius` a frustum."""
        self.add("cone", name, radius=radius, height=height, **fields)

    def sphere(self, name: str, radius: Number, **fields: Unpack[_Solid]) -> None:
        """Add a sphere."""
        self.add("sphere", name, radius=radius, **fields)

    def torus(self, name: str, radius: Number, tube_radius: Number, **fields: Unpack[_Solid]) -> None:
        """Add a torus, whose tube runs along a circle of `radius`."""
        self.add("torus", name, radius=radius, tube_radius=tube_radius, **fields)

    def wedge(self, name: str, size: Numbers, **fields: Unpack[_Wedge]) -> None:
        """Add a wedge: a box whose top is only `top_length` long."""
        self.add("wedge", name, size=size, **fields)

    def extrude(self, name: str, profile: Outline, **fields: Unpack[_Extrude]) -> None:
        """Extrude a profile, by a `length` or `up_to` a face."""
        self.add("extrude", name, profile=profile, **fields)

    def revolve(self, name: str, profile: Outline, **fields: Unpack[_Revolve]) -> None:
        """Revolve a profile, through `angle` or a whole turn."""
        self.add("revolve", name, profile=profile, **fields)

    def loft(self, name: str, sections: Sequence[Table], **fields: Unpack[_Loft]) -> None:
        """Add a solid that passes through each of the sections."""
        self.add("loft", name, sections=sections, **fields)

    def sweep(self, name: str, profile: Outline, path: Sequence[Numbers | Table], **fields: Unpack[_Profiled]) -> None:
        """Sweep a profile along a path."""
        self.add("sweep", name, profile=profile, path=path, **fields)

    def import_(self, name: str, file: str | Path, **fields: Unpack[_Solid]) -> None:
        """Add the solid in another file."""
        self.add("import", name, file=file, **fields)

    def hole(self, name: str, diameter: Number, depth: Number, **fields: Unpack[_Hole]) -> None:
        """Drill a hole, which may be counterbored or countersunk."""
        self.add("hole", name, diameter=diameter, depth=depth, **fields)

    def slot(self, name: str, depth: Number, **fields: Unpack[_Slot]) -> None:
        """Cut a slot."""
        self.add("slot", name, depth=depth, **fields)

    def step(self, name: str, depth: Number, **fields: Unpack[_Form]) -> None:
        """Cut a step, which opens onto one side of the solid."""
        self.add("step", name, depth=depth, **fields)

    def pocket(self, name: str, depth: Number, **fields: Unpack[_Pocket]) -> None:
        """Cut a pocket."""
        self.add("pocket", name, depth=depth, **fields)

    def boss(self, name: str, height: Number, **fields: Unpack[_Boss]) -> None:
        """Add a boss: round with `diameter`, or square with `size`."""
        self.add("boss", name, height=height, **fields)

    def rib(self, name: str, height: Number, **fields: Unpack[_Rib]) -> None:
        """Add a rib."""
        self.add("rib", name, height=height, **fields)

    def union(self, name: str, of: Names, **fields: Unpack[_Boolean]) -> None:
        """Join features into one solid."""
        self.add("union", name, of=of, **fields)

    def difference(self, name: str, of: Names, **fields: Unpack[_Boolean]) -> None:
        """Take the other features away from the first."""
        self.add("difference", name, of=of, **fields)

    def intersection(self, name: str, of: Names, **fields: Unpack[_Boolean]) -> None:
        """Keep what the features have in common."""
        self.add("intersection", name, of=of, **fields)

    def fillet(self, name: str, edges: Names, radius: Number, **fields: Unpack[_Modifier]) -> None:
        """Round edges."""
        self.add("fillet", name, edges=edges, radius=radius, **fields)

    def chamfer(self, name: str, edges: Names, size: Number, **fields: Unpack[_Chamfer]) -> None:
        """Bevel edges."""
        self.add("chamfer", name, edges=edges, size=size, **fields)

    def draft(self, name: str, faces: Names, neutral: str, angle: Number, **fields: Unpack[_Modifier]) -> None:
        """Tilt faces by an angle, about where they meet the `neutral` face."""
        self.add("draft", name, faces=faces, neutral=neutral, angle=angle, **fields)

    def shell(self, name: str, thickness: Number, **fields: Unpack[_Shell]) -> None:
        """Hollow the solid to a wall of this thickness, leaving the `open` faces out."""
        self.add("shell", name, thickness=thickness, **fields)

    def mirror(self, name: str, **fields: Unpack[_Mirror]) -> None:
        """Add the mirror image of features."""
        self.add("mirror", name, **fields)

    def linear_pattern(self, name: str, of: Names, count: Number, pitch: Number, **fields: Unpack[_Linear]) -> None:
        """Repeat features along a line."""
        self.add("linear pattern", name, of=of, count=count, pitch=pitch, **fields)

    def polar_pattern(self, name: str, of: Names, count: Number, **fields: Unpack[_Polar]) -> None:
        """Repeat features around an axis."""
        self.add("polar pattern", name, of=of, count=count, **fields)
