import zlib


def deflate(data: bytes, level: int) -> bytes:
    return zlib.compress(data, level, -zlib.MAX_WBITS)
