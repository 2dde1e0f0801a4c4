"""The plug-in for other systems' files. They stay plain files: it only says what each is."""

from typing import Literal

from partrev.parts.format import Format
from partrev.parts.opaque import Opaque

_KINDS: tuple[Literal["part", "assembly", "drawing"], ...] = ("part", "assembly", "drawing")
# Each system's endings for those. NX has one ending for all three, so such a file may use others.
_SYSTEMS = {
    "SOLIDWORKS": (".sldprt", ".sldasm", ".slddrw"),
    "Inventor": (".ipt", ".iam", ".idw"),
    "CATIA": (".catpart", ".catproduct", ".catdrawing"),
    "Solid Edge": (".par .psm", "", ".dft"),
    "Creo or Solid Edge": ("", ".asm", ""),
    "Creo or NX": ("", ".prt", ".drw"),
    "Fusion": (".f3d", ".f3z", ""),
}


class ForeignFormat(Format):
    """No file has this format, so each is stored and merged as a plain one."""

    name = "foreign"
    title = "a file of another CAD system, or a script"
    opaque = {
        ending: Opaque(f"{system} files", kind)
        for system, listed in _SYSTEMS.items()
        for kind, endings in zip(_KINDS, listed, strict=True)
        for ending in endings.split()
    } | {".py": Opaque("scripts", "file")}
    source_endings = library_endings = tuple(opaque)


FORMAT = ForeignFormat()
