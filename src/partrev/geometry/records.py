"""Shapes and builders' results in the form that the cache keeps. A shape is only unpacked when it is needed."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

from partrev.base.cache import Entry, digest, digest_bytes
from partrev.geometry.brep import read_brep, write_brep
from partrev.geometry.builder import Built
from partrev.geometry.measures import Box, bounds
from partrev.geometry.results import Body, Note
from partrev.geometry.shape import Shape
from partrev.geometry.topology import Topo, gather
from partrev.model.frame import Frame


class PackedShape:
    """A named shape, known by the hash of its content."""

    def __init__(self, header: dict[str, Any], data: bytes) -> None:
        self.header = header
        self.data = data
        self.digest: str = header["digest"]
        self.box = box_from(header["box"])

    @classmethod
    def of(cls, shape: Shape) -> PackedShape:
        """Pack a shape, which stays at hand unpacked."""
        if len(shape.face_names) != len(shape.faces):
            raise ValueError(f"a shape has {len(shape.faces)} faces and {len(shape.face_names)} names")
        names = [[sorted(names) for names in each] for each in (shape.face_names, shape.edge_names)]
        data = json.dumps(names).encode() + b"\n" + write_brep(shape.topo, binary=True)
        packed = cls({"digest": digest_bytes(data), "box": box_value(bounds(shape.topo)), "valid": shape.valid}, data)
        packed.shape = shape
        return packed

    @cached_property
    def shape(self) -> Shape:
        return _unpacked(self.data, self.header["valid"])


def body_of(shape: Shape, name: str, label: str = "") -> Body:
    """Pack a shape as a body, which can leave the worker."""
    return Body(name, label or name, PackedShape.of(shape).data)


def shape_of(body: Body) -> Shape:
    """Unpack a body's shape, with its names."""
    return _unpacked(body.data, valid=False)


def gathered(bodies: Iterable[Body]) -> Topo:
    """Unpack bodies into one compound, without their names."""
    return gather(shape_of(body).topo for body in bodies)


def _unpacked(data: bytes, valid: bool) -> Shape:
    names, _, brep = data.partition(b"\n")
    faces, edges = (tuple(map(frozenset, each)) for each in json.loads(names))
    return Shape(read_brep(brep), faces, edges, valid)


class BuildRecord:
    """What one builder gave, as the cache keeps it."""

    def __init__(self, key: str, entry: Entry) -> None:
        self.key = key
        self.entry = entry
        self.header = header = entry.header
        self.shape, self.tool = (
            PackedShape(header[part], data) if header[part] else None
            for part, data in zip(("shape", "tool"), entry.blobs, strict=True)
        )
        self.notes = tuple(Note(**note) for note in header["notes"])
        self.stored: str = header["stored"]  # why it was taken from the file, if it was

    @classmethod
    def of(cls, key: str, built: Built, stored: str) -> BuildRecord:
        """Pack a builder's result. `stored` says why it was taken from the file, if it was."""
        shape, tool = (PackedShape.of(part) if part else None for part in (built.shape, built.tool))
        header = {
            "shape": shape and shape.header,
            "tool": tool and tool.header,
            "op": built.op,
            "unify": built.unify,
            "first_solid": built.first_solid,
            "one_solid": built.one_solid,
            "fuzzy": built.fuzzy,
            "frame": built.frame.to_value(),
            "facts": dict(built.facts),
            "notes": [asdict(note) for note in built.notes],
            "stored": stored,
        }
        # Through JSON now, so that readers get the same values whether or not they come from the disk.
        record = cls(key, Entry(json.loads(json.dumps(header)), [part.data if part else b"" for part in (shape, tool)]))
        record.shape, record.tool = shape, tool
        return record

    @cached_property
    def digest(self) -> str:
        """The hash of its content, so that a builder that runs again with the same result disturbs nothing after it."""
        return digest(
            {**self.header, "shape": self.shape and self.shape.digest, "tool": self.tool and self.tool.digest}
        )

    @property
    def frame(self) -> Frame:
        return Frame.from_value(self.header["frame"])

    @cached_property
    def built(self) -> Built:
        plain = Built(
            **{word: self.header[word] for word in ("op", "unify", "first_solid", "one_solid", "fuzzy", "facts")}
        )
        shape, tool = (part.shape if part else None for part in (self.shape, self.tool))
        return replace(plain, shape=shape, tool=tool, frame=self.frame, notes=self.notes)


def box_value(box: Box | None) -> list[float] | None:
    """Give a box as plain JSON."""
    return [*box.low, *box.high] if box else None


def box_from(value: list[float] | None) -> Box | None:
    """Make a box again from its `box_value`."""
    return Box((value[0], value[1], value[2]), (value[3], value[4], value[5])) if value else None
