"""What we read of a STEP, IGES or BREP file before the kernel does."""

import gzip

from partrev.formats.step.text import examine
from tools.fuzz.mutation import in_bytes, in_words
from tools.fuzz.seeds import files_in, zipped

WORDS = ["ISO-10303-21;", "END-ISO-10303-21;", "DOCUMENT_FILE('a.step'", "SI_UNIT($,.METRE.)", "/*", "*/", "'", "é"]
WORDS += ["CONVERSION_BASED_UNIT('INCH'", "\r", "\n<<<<<<< ", "TRIANGULATED_FACE", " " * 72 + "S", "T      1"]
SEEDS = [b"ISO-10303-21;\nEND-ISO-10303-21;", b" " * 72 + b"S      1\n,4HINCH,T      1", b"CASCADE Topology V1"]


class Target:
    def __init__(self, scratch):
        pass

    def seeds(self, folders):
        texts = [file.read_bytes() for file in files_in(folders, ".step", ".stp")[::10]]
        texts = [*SEEDS, *(text[:1000] + text[-1500:] for text in texts)]
        packed = [gzip.compress(SEEDS[0]), zipped({"a.step": SEEDS[0]}), SEEDS[0].decode().encode("utf-16")]
        return [*texts, *packed]

    def mutate(self, data, random):
        return in_bytes(data) if data.startswith((b"PK", b"\x1f\x8b")) else in_words(data, WORDS, random)

    def check(self, data):
        examine(data, "fuzz.brep" if b"CASCADE T" in data[:20] else "fuzz.igs" if data[:1] == b" " else "fuzz.step")
