"""What can be told of a file without the kernel: whether it is whole, its unit, and what it holds besides."""

import gzip
import io
import re
import zipfile
from dataclasses import dataclass

from partrev.base.text import in_encoding, narrowed
from partrev.base.zips import SAFE_METHODS, ZIP_FAULTS
from partrev.parts.reading import NoShapeError

KINDS = {".step": "STEP", ".stp": "STEP", ".stpz": "STEP", ".iges": "IGES", ".igs": "IGES"}
KINDS |= {".brep": "BREP", ".brp": "BREP"}
LARGEST = 1 << 30  # bytes, unpacked

AGAIN = "Export it again from its CAD program."
AS_SOLID = "Export it from its CAD program as a solid, with exact surfaces."
NO_PMI = "its dimensions and tolerances (PMI) are not read"
_UNITS = {"INCH": "in", "FOOT": "ft", ".CENTI.": "cm", "$": "m"}
_BESIDES = {
    NO_PMI: (b"DIMENSIONAL_SIZE", b"DIMENSIONAL_LOCATION", b"_TOLERANCE("),
    "its meshes are not read, only its exact surfaces": (b"TRIANGULATED_FACE", b"TRIANGULATED_SURFACE_SET"),
}


@dataclass(frozen=True)
class ExchangeFile:
    """A STEP, IGES or BREP file, unpacked and checked."""

    kind: str
    data: bytes  # as the kernel wants it
    unit: str = "mm"
    unread: tuple[str, ...] = ()
    files: tuple[str, ...] = ()  # other files that hold some of its parts


def kind_of(path: str) -> str | None:
    """Give "STEP", "IGES" or "BREP" by a path's ending, or None."""
    return KINDS.get("." + path.rpartition(".")[2].lower()) if "." in path else None


def not_read(name: str) -> str:
    """Say that another file, which holds some of an assembly's parts, is not read."""
    return f"the parts that it takes from {name} are not read"


def no_shape(file: ExchangeFile, path: str, *, has_curves: bool, is_damaged: bool = False) -> NoShapeError:
    """Give the error for a file in which no face was found."""
    if any("meshes" in what for what in file.unread):
        return NoShapeError("it holds only a mesh, with no exact surfaces", AS_SOLID, path=path)
    if is_damaged:
        return NoShapeError(f"its {file.kind} data is damaged", AGAIN, path=path)
    curves = ", only curves" if has_curves else ""
    return NoShapeError(f"it holds no solid and no face{curves}", AS_SOLID, path=path)


def examine(data: bytes, path: str) -> ExchangeFile:
    """Unpack and check a file. Raises NoShapeError, which says what the file is instead."""
    kind = kind_of(path) or "STEP"
    try:
        data = narrowed(_unpacked(data), "ISO-")
        return _step(data) if kind == "STEP" else _iges(data) if kind == "IGES" else _brep(data)
    except NoShapeError as error:
        raise NoShapeError(error.message, error.hint, path=path) from None


def _unpacked(data: bytes) -> bytes:
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(LARGEST + 1)
        elif data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            if any(name.lower().endswith(".model") for name in names):
                raise NoShapeError("a 3MF mesh under another name, with no exact surfaces", AS_SOLID)
            names = [name for name in names if kind_of(name) or name == "ISO-10303.p21"] or names
            if len(names) != 1:
                raise NoShapeError(f"a zip archive of {len(names)} files, not of one part", "Unpack it first.")
            if archive.getinfo(names[0]).compress_type not in SAFE_METHODS:
                raise NoShapeError("a zip archive packed by an unusual method", "Unpack it first.")
            data = archive.open(names[0]).read(LARGEST + 1)
    except ZIP_FAULTS as error:
        raise NoShapeError("its compressed data is damaged or cut short", AGAIN) from error
    if len(data) > LARGEST:
        raise NoShapeError("it is larger than 1 GiB, unpacked", "Export its subassemblies one by one.")
    return data


def _something_else(data: bytes, kind: str) -> NoShapeError:
    head = data[:2048].lstrip()
    meshes = {
        "an STL": (head[:5].lower() == b"solid" and b"facet" in head.lower())
        or len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"),
        "an OBJ": re.search(rb"^v +-?[0-9.]", head, re.MULTILINE),
        "a PLY": head.startswith((b"ply\n", b"ply\r")),
        "a glTF": head.startswith(b"glTF"),
    }
    if mesh := next((name for name, found in meshes.items() if found), None):
        return NoShapeError(f"{mesh} mesh named as {kind}, with no exact surfaces", AS_SOLID)
    if head.startswith(b"version https://git-lfs.github.com/spec/"):
        return NoShapeError("a Git LFS pointer, not the part itself", "Run `git lfs pull` to get the part.")
    if head[:15].lower().startswith((b"<!doctype html", b"<html")):
        return NoShapeError(f"a web page named as {kind}", "Download the raw file, not the page that shows it.")
    if not head:
        return NoShapeError("the file is empty", AGAIN)
    return NoShapeError(f"its {kind} data is damaged, or it is no {kind} file", AGAIN)


def _step(data: bytes) -> ExchangeFile:
    start = data.find(b"ISO-10303-21", 0, 4096)
    if start < 0:
        raise _something_else(data, "STEP")
    end = re.compile(rb"END-ISO-10303-21\s*;").search(data, max(start, data.rfind(b"END-ISO-10303-21")))
    if not end:
        raise NoShapeError("its STEP data is damaged: the file is cut short", f"Copy it again. Or: {AGAIN}")
    data = data[start : end.end()] + b"\n"
    if not data.isascii():
        data = in_encoding(data).encode()  # older exporters write names as Windows has them
    if re.search(rb"END-ISO-10303-21\s*;\s*ISO-10303-21", data):
        raise NoShapeError("it holds several STEP files, one after another", "Keep each in a file of its own.")
    if re.search(rb"\n(<{7}|>{7}) ", data):
        raise NoShapeError("its STEP data holds git's conflict markers", "Take one side's file whole.")
    if b"\n" not in data[:-1]:
        data = data.replace(b"\r", b"\n")
    unread = tuple(what for what, words in _BESIDES.items() if any(word in data for word in words))
    named = re.findall(rb"DOCUMENT_FILE\s*\(\s*'([^']+)'", data)
    files = sorted({name for raw in named if kind_of(name := re.sub("[\r\n]", "", raw.decode(errors="replace")))})
    if files:  # or the kernel would open them, wherever on this machine they lead
        data = re.sub(rb"DOCUMENT_FILE(?=\s*\()", b"UNREAD_FILE", data)
    unread += tuple(map(not_read, files))
    return ExchangeFile("STEP", data, _step_unit(data), unread, tuple(files))


def _step_unit(data: bytes) -> str:
    if found := re.search(rb"CONVERSION_BASED_UNIT\s*\(\s*'((?i:INCH|FOOT))'", data):
        return _UNITS[found[1].decode().upper()]
    # Some exporters declare metres beside the unit that they use.
    prefixes = {prefix.decode() for prefix in re.findall(rb"SI_UNIT\s*\(\s*([.A-Z$]+)\s*,\s*\.METRE\.", data)}
    return next((_UNITS.get(prefix, "mm") for prefix in (".MILLI.", ".CENTI.", "$") if prefix in prefixes), "mm")


def _iges(data: bytes) -> ExchangeFile:
    if data[72:73] not in (b"S", b"G", b"C"):
        raise _something_else(data, "IGES")
    if not re.search(rb"T[ 0]*1\b", data.rstrip(b"\0\x1a \r\n")[-100:]):
        raise NoShapeError("its IGES data is damaged: the file is cut short", f"Copy it again. Or: {AGAIN}")
    return ExchangeFile("IGES", data, "in" if re.search(rb"[,\n](4HINCH|2HIN),", data[:8192]) else "mm")


def _brep(data: bytes) -> ExchangeFile:
    if b"CASCADE Topology" not in data[:256]:
        raise _something_else(data, "BREP")
    return ExchangeFile("BREP", data)
