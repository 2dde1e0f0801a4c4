"""Kernel shapes to and from bytes."""

import io
import re
import tempfile
from pathlib import Path

from OCP.BinTools import BinTools, BinTools_FormatVersion
from OCP.BRep import BRep_Builder
from OCP.BRepTools import BRepTools
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.STEPControl import STEPControl_Reader
from OCP.TopoDS import TopoDS_Shape
from OCP.TopTools import TopTools_FormatVersion

from partrev.geometry.errors import BuildError
from partrev.geometry.topology import Topo, cast

_TEXT_ENDING = re.compile(rb"\*\s+[-+ie]\d+ \d+")
_CONTINUITY = re.compile(rb"^(4 [CG][0-3N]) (\d+ \d+) (\d+ \d+)$", re.MULTILINE)


def read_brep(data: bytes) -> Topo:
    """Read a shape in OpenCASCADE's own format, as text or binary."""
    topo = TopoDS_Shape()
    damaged = BuildError("its BREP shape is empty or damaged", "Save or export it again from its CAD program.")
    try:  # on a file that is cut short, the kernel would read for ever
        if b"Open CASCADE Topology" in data[:64] and b"TShapes" in data:
            BinTools.Read_s(topo, io.BytesIO(data))
        elif b"CASCADE Topology" in data[:256] and _TEXT_ENDING.search(data.rstrip()[-256:]):
            BRepTools.Read_s(topo, io.BytesIO(data), BRep_Builder())
    except Exception as error:
        raise damaged from error
    if topo.IsNull():
        raise damaged
    return cast(topo)


def write_brep(topo: Topo, *, binary: bool = False) -> bytes:
    """Write a shape in OpenCASCADE's own format. Binary keeps every bit; text is what other programs read."""
    stream = io.BytesIO()
    if binary:
        BinTools.Write_s(topo, stream, False, False, BinTools_FormatVersion.BinTools_FormatVersion_VERSION_3)
    else:
        BRepTools.Write_s(topo, stream, False, False, TopTools_FormatVersion.TopTools_FormatVersion_VERSION_1)
    return stream.getvalue() if binary else _CONTINUITY.sub(_in_order, stream.getvalue())


def _in_order(found: re.Match[bytes]) -> bytes:
    """After an offset, the kernel lists the two surfaces that meet smoothly at an edge by their memory addresses."""
    return b" ".join([found[1], *sorted(found.groups()[1:])])


def read_step(data: bytes) -> Topo:
    """Read a STEP file as one shape in mm, whatever unit the file has."""
    reader = STEPControl_Reader()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        path.write_bytes(data.removeprefix(b"\xef\xbb\xbf"))
        done = reader.ReadFile(str(path)) == IFSelect_ReturnStatus.IFSelect_RetDone
    if not done or not reader.TransferRoots() or reader.OneShape().IsNull():
        raise BuildError("its STEP data is damaged or holds no shape", "Export it again from its CAD program.")
    return cast(reader.OneShape())
