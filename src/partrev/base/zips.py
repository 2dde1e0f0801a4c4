"""Opens someone else's zip within stated limits."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator

from partrev.base.errors import BadFileError

# A damaged one makes `zipfile` raise any of these.
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)
# It inflates the other methods without a limit.
SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)

MAX_MEMBERS = 200_000
MAX_UNPACKED = 4 << 30
MAX_RATIO = 200  # real files unpack to about 10 times their size
SMALL = 16 << 20  # below this, any ratio is harmless


class LimitedZip:
    """A zip that is within the limits. A format's subclass gives the words for its errors."""

    noun: str  # what the file should be, such as "FreeCAD document"
    program: str  # what should be able to read it
    remedy: str  # the hint for a damaged one

    def __init__(self, data: bytes, path: str) -> None:
        self.path = path
        if not data:
            raise BadFileError("the file is empty", self.remedy, path=path)
        if not data.startswith(b"PK"):
            raise BadFileError(f"not a {self.noun} (it is not a zip archive)", self.remedy, path=path)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except ZIP_FAULTS as error:
            raise BadFileError(
                "the file is truncated or damaged (its zip index is lost)", self.remedy, path=path
            ) from error
        members = self._zip.infolist()
        self._sizes = {member.filename: member.file_size for member in members}
        unpacked = sum(member.file_size for member in members)
        if len(members) > MAX_MEMBERS:
            raise self.too_large(f"it holds {len(members):,} files; the limit is {MAX_MEMBERS:,}")
        if unpacked > min(MAX_UNPACKED, max(SMALL, MAX_RATIO * len(data))):
            limit = f"{MAX_UNPACKED >> 30} GiB and {MAX_RATIO} times the file's size"
            raise self.too_large(f"it unpacks to {unpacked >> 20:,} MiB; the limits are {limit}")
        if any(member.compress_type not in SAFE_METHODS for member in members):
            raise BadFileError(f"packed by a method that {self.program} cannot read", self.remedy, path=path)

    def __contains__(self, member: str) -> bool:
        return member in self._sizes

    def __iter__(self) -> Iterator[str]:
        return iter(self._sizes)

    def size(self, member: str) -> int:
        """Give a member's unpacked size, or 0 if it is absent."""
        return self._sizes.get(member, 0)

    def checksum(self, member: str) -> tuple[int, int]:
        """Give a member's size and CRC, without unpacking it."""
        return self.size(member), self._zip.getinfo(member).CRC if member in self._sizes else 0

    def read(self, member: str) -> bytes:
        """Unpack a member."""
        try:
            with self._zip.open(member) as stream:
                # Asking for a size keeps a member that understates its own from filling the memory.
                return stream.read(self._sizes[member] + 1)
        except ZIP_FAULTS as error:
            raise self.damaged(f"{member} does not unpack") from error

    def damaged(self, cause: str) -> BadFileError:
        """Make the error for a damaged file."""
        return BadFileError(f"the file is damaged ({cause})", self.remedy, path=self.path)

    def too_large(self, cause: str) -> BadFileError:
        """Make the error for a file that is past a limit."""
        return BadFileError(f"refused, since {cause}", f"No real {self.noun} comes near this limit.", path=self.path)
