"""Deflate that gives the same bits on every machine, as putting a stored zip together again needs.

Those are the bits of zlib 1.x. Some builds of Python have zlib-ng instead, which makes other choices; there we make
zlib's choices ourselves, far more slowly, so that a repository opens anywhere.
"""

import hashlib
import zlib
from functools import cache

_SAMPLE_DIGEST = "185633b30bce49b5"


def deflate(data: bytes, level: int) -> bytes:
    """Compress to the raw bits that zlib 1.x gives at this level."""
    if has_classic_zlib():
        return zlib.compress(data, level, -zlib.MAX_WBITS)
    from partrev.storage.deflate.matches import deflate as slowly

    return slowly(data, level)


@cache
def has_classic_zlib() -> bool:
    """Tell whether this Python's zlib makes the choices of zlib 1.x."""
    sample = b"".join(b"%d %d\n" % (n * n % 1009, n % 7) for n in range(1500))
    packed = b"".join(zlib.compress(sample, level, -zlib.MAX_WBITS) for level in range(1, 10))
    return hashlib.sha256(packed).hexdigest()[:16] == _SAMPLE_DIGEST
