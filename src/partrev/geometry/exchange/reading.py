"""STEP and IGES through the kernel's document of products, names and colours; BREP as it is."""

import io
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.collections import DataMap_TCollection_AsciiString_TCollection_AsciiString, Sequence_TDF_Label
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.IGESCAFControl import IGESCAFControl_Reader
from OCP.Quantity import Quantity_Color
from OCP.StepBasic import StepBasic_ProductDefinition
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPConstruct import STEPConstruct
from OCP.STEPControl import STEPControl_Reader
from OCP.StepShape import StepShape_FaceSurface, StepShape_SolidModel
from OCP.TCollection import TCollection_AsciiString, TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_Tool
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_ColorTool, XCAFDoc_ColorType, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from partrev.geometry.brep import read_brep
from partrev.geometry.errors import BuildError
from partrev.geometry.exchange.contents import Contents, ImportedShape, ProductUse, sewn_together, split
from partrev.geometry.measures import is_valid
from partrev.geometry.perforated import MANY_OUTLINES
from partrev.geometry.topology import FACE, Elements, Topo, frame_of, gather

MOST_INSTANCES = 100_000
DEEPEST = 64
_AGAIN = "Export it again from its CAD program."
_DONE = IFSelect_ReturnStatus.IFSelect_RetDone
# Each of these takes a time that grows with the square of a face's outlines.
_SLOW_REPAIRS = ("FixOrientationMode", "FixIntersectingWiresMode", "FixNonAdjacentIntersectingEdgesMode")
_A_POINT = b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=CARTESIAN_POINT('',(0.,0.,0.));ENDSEC;END-ISO-10303-21;"
_BYTES_A_PAIR = 100  # the kernel reads so many in the time that they spend on one pair
_LONG_BOUNDS = re.compile(rb"ADVANCED_FACE\s*\([^(;]*\(([^)]{300,})")
_MARK = re.compile(r"\[partrev (\d+)\]")
_SHAPES = XCAFDoc_ShapeTool


def read_contents(data: bytes, kind: str, marks: Mapping[int, str] | None = None) -> Contents:
    """Read a file's shapes and products in mm, whatever unit it has. `kind` is STEP, IGES or BREP.

    `marks` names products that have no shape and still belong in the tree, by the numbers of their definitions.
    """
    if kind == "BREP":
        return _flat(read_brep(data))
    if kind == "STEP" and _is_perforated(data):
        contents = _read(data, kind, marks or {}, _SLOW_REPAIRS)
        if not contents.warnings and all(piece.closed and is_valid(piece.topo) for piece in contents.pieces):
            return contents  # it needs none of them
    return _read(data, kind, marks or {})


def _is_perforated(data: bytes) -> bool:
    """Whether the repairs of its faces with many holes would take longer than all the rest."""
    outlines = (found.count(b"#") for found in _LONG_BOUNDS.findall(data))
    return sum(count**2 for count in outlines if count > MANY_OUTLINES) * _BYTES_A_PAIR > len(data)


def _read(data: bytes, kind: str, marks: Mapping[int, str], skipped: Sequence[str] = ()) -> Contents:
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    warnings = _load_step(data, document, marks, skipped) if kind == "STEP" else _load_iges(data, document)
    roots = labels(XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes)
    if kind == "IGES":  # its groups are heaps of faces, which make a solid only together
        colours = {colour for root in roots for colour in _colours_within(root)}
        return _flat(gather(map(_SHAPES.GetShape_s, roots)), tuple(sorted(colours)))
    walker = _Walker(marks)
    nodes = walker.filled(walker.product(root, 0) for root in roots)
    root = nodes[0] if len(nodes) == 1 else ProductUse("", children=nodes)
    return sewn_together(Contents(walker.pieces, root, warnings, tuple(walker.shapeless)))


def _flat(topo: Topo, colours: tuple[str, ...] = ()) -> Contents:
    pieces = [ImportedShape(part, "", colours) for part in split(topo)]
    return Contents(pieces, ProductUse("", pieces=tuple(range(len(pieces)))))


def _load_step(data: bytes, document: Any, marks: Iterable[int], skipped: Sequence[str]) -> tuple[str, ...]:
    reader = STEPCAFControl_Reader()
    for mode in ("GDT", "Layer", "Mat", "Props", "SHUO", "View", "Meta"):
        getattr(reader, f"Set{mode}Mode")(False)
    if reader.ReadStream("part.step", io.BytesIO(data)) != _DONE:
        raise BuildError("its STEP data is damaged", _AGAIN)
    # The kernel reads on past a broken record, and leaves out whatever needed it.
    check = reader.Reader().StepModel().GlobalCheck()
    faults = [" ".join(check.CFail(number).split()) for number in range(1, check.NbFails() + 1)]
    _mark(reader.Reader().StepModel(), marks)
    if skipped:
        reader.SetShapeFixParameters(_repairs_without(skipped))
    reader.Transfer(document)
    if faults:
        return (f"it has damaged records, and what they held is missing ({faults[0][:100]})",)
    return _left_out(reader.Reader())


def _repairs_without(skipped: Iterable[str]) -> Any:
    """The kernel tells its usual settings only after a transfer."""
    reader, settings = STEPControl_Reader(), DataMap_TCollection_AsciiString_TCollection_AsciiString()
    reader.ReadStream("point.step", io.BytesIO(_A_POINT))
    reader.TransferRoots()
    settings.Assign(reader.GetShapeFixParameters())
    for name in skipped:
        settings.Bind(TCollection_AsciiString(f"FixShape.{name}"), TCollection_AsciiString("0"))
    return settings


def _mark(model: Any, definitions: Iterable[int]) -> None:
    """Put each definition's number before the name of its product, which is all that the kernel's document keeps."""
    at = 0
    for number in definitions:  # in the file's order, so that each search goes on from the last
        at = model.NextNumberForLabel(f"#{number}", at, True) or model.NextNumberForLabel(f"#{number}", 0, True)
        if at and isinstance(definition := model.Value(at), StepBasic_ProductDefinition) and definition.Formation():
            product = definition.Formation().OfProduct()
            name = next((each.ToCString() for each in (product.Name(), product.Id()) if each and each.Length()), "")
            product.SetName(TCollection_HAsciiString(f"[partrev {number}]{name}"))


def _left_out(reader: Any) -> tuple[str, ...]:
    """The kernel also passes in silence over what it has no way to make, and over what no product uses."""
    model, made = reader.StepModel(), reader.WS().TransferReader().TransientProcess()
    kinds = {"solid": StepShape_SolidModel, "face": StepShape_FaceSurface}
    wanted = tuple(kinds.values())
    held = (entity for entity in map(model.Value, range(1, model.NbEntities() + 1)) if isinstance(entity, wanted))
    lost = [entity for entity in held if STEPConstruct.FindShape_s(made, entity).IsNull()]
    counts = ((word, sum(isinstance(entity, kind) for entity in lost)) for word, kind in kinds.items())
    what = " and ".join(f"{count:,} of its {word}s" for word, count in counts if count)
    return (f"the kernel could not read {what}",) if lost else ()


def _load_iges(data: bytes, document: Any) -> tuple[str, ...]:
    reader = IGESCAFControl_Reader()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.igs")
        path.write_bytes(data)
        if reader.ReadFile(str(path)) != _DONE:
            raise BuildError("its IGES data is damaged", _AGAIN)
    reader.Transfer(document)
    return ()


class _Walker:
    def __init__(self, marks: Mapping[int, str]) -> None:
        self._marks = marks
        self.pieces: list[ImportedShape] = []
        self._parts: dict[str, ProductUse] = {}
        self._instances = 0
        self.shapeless: list[ProductUse] = []

    def filled(self, nodes: Iterable[ProductUse]) -> tuple[ProductUse, ...]:
        """Sets aside the products with no shape, such as Fusion's hidden components."""
        found = list(nodes)
        self.shapeless += [node for node in found if node.is_empty]
        return tuple(node for node in found if not node.is_empty)

    def product(self, label: Any, depth: int) -> ProductUse:
        self._instances += 1
        if self._instances > MOST_INSTANCES or depth > DEEPEST:
            limits = f"{MOST_INSTANCES:,} instances or {DEEPEST} levels"
            raise BuildError(f"its assembly has more than {limits}", "Export its subassemblies one by one.")
        if _SHAPES.IsReference_s(label):
            return self._use(label, depth)
        if _SHAPES.IsAssembly_s(label):
            uses = labels(lambda found: _SHAPES.GetComponents_s(label, found))
            return ProductUse(_name(label), children=self.filled(self._use(use, depth + 1) for use in uses))
        entry = TCollection_AsciiString()
        TDF_Tool.Entry_s(label, entry)
        if (key := entry.ToCString()) not in self._parts:
            self._parts[key] = self._part(label, _SHAPES.GetShape_s(label))
        return self._parts[key]

    def _use(self, label: Any, depth: int) -> ProductUse:
        product = TDF_Label()
        _SHAPES.GetReferredShape_s(label, product)
        transform = _SHAPES.GetLocation_s(label).Transformation()
        if abs(transform.ScaleFactor() - 1) > 1e-9:  # scaled or mirrored, it is another shape
            return self._part(product, BRepBuilderAPI_Transform(_SHAPES.GetShape_s(product), transform, True).Shape())
        node = self.product(product, depth)
        frame = frame_of(transform) * node.frame
        name = "" if _name(label).isdigit() else _name(label)  # the kernel falls back on the number of the use
        return replace(node, name=name or node.name, frame=frame, colours=_colours(label))

    def _part(self, label: Any, topo: Topo) -> ProductUse:
        parts = [] if topo.IsNull() else split(topo)
        names, colours = [_name(label)] * len(parts), [set[str]() for _ in parts]
        faces = Elements(gather(parts), FACE)
        owners = {face: number for number, part in enumerate(parts) for face in faces.within(part, FACE)}
        painted: dict[int, str] = {}
        for inner in labels(lambda found: _SHAPES.GetSubShapes_s(label, found)):
            shape = _SHAPES.GetShape_s(inner)
            for colour in _colours(inner):
                for face in faces.within(shape, FACE):
                    if shape.ShapeType() == FACE or face not in painted:  # a face's colour goes before its solid's
                        painted[face] = colour
            for number in {owners[face] for face in faces.within(shape, FACE)}:
                colours[number].update(_colours(inner))
                if len(parts) > 1 and shape.IsSame(parts[number]):
                    names[number] = _name(inner) or names[number]
        first = len(self.pieces)
        for part, name, own in zip(parts, names, colours, strict=True):
            each = tuple(painted.get(face, "".join(_colours(label))) for face in faces.within(part, FACE))
            varied = each if len(set(each)) > 1 else ()
            self.pieces.append(ImportedShape(part, name, tuple(sorted(own)) or _colours(label), varied))
        marked = None if parts else _MARK.match(_text(label))
        mark = self._marks.get(int(marked[1]), "") if marked else ""
        return ProductUse(_name(label), pieces=tuple(range(first, len(self.pieces))), mark=mark)


def labels(fill: Any) -> list[Any]:
    """List the labels that a kernel call puts into the sequence that it is given."""
    found = Sequence_TDF_Label()
    fill(found)
    return [_copy(found.Value(number)) for number in range(1, found.Length() + 1)]


def _copy(label: Any) -> Any:
    """One that outlives the sequence that it came from."""
    return label.Father().FindChild(label.Tag(), False)


def _text(label: Any) -> str:
    name = TDataStd_Name()
    if not (label.IsAttribute(TDataStd_Name.GetID_s()) and label.FindAttribute(TDataStd_Name.GetID_s(), name)):
        return ""
    return " ".join(TCollection_AsciiString(name.Get()).ToCString().split())


def _name(label: Any) -> str:
    """Empty where the exporter made one up."""
    text = _MARK.sub("", _text(label))
    made_up = ("Open CASCADE STEP translator", "=>[", "NAUO", "Next assembly relationship", "NEXT_ASSEMBLY")
    kinds = ("ASSEMBLY", "COMPOUND", "COMPSOLID", "SOLID", "SHELL", "FACE", "NONE")
    return "" if text.startswith(made_up) or text in kinds else text


def _colours(label: Any) -> tuple[str, ...]:
    colour = Quantity_Color()
    for use in (XCAFDoc_ColorType.XCAFDoc_ColorSurf, XCAFDoc_ColorType.XCAFDoc_ColorGen):
        if XCAFDoc_ColorTool.GetColor_s(label, use, colour):
            return (Quantity_Color.ColorToHex_s(colour).ToCString().lower(),)
    return ()


def _colours_within(label: Any) -> set[str]:
    inner = labels(lambda found: _SHAPES.GetSubShapes_s(label, found))
    return {colour for each in (label, *inner) for colour in _colours(each)}
