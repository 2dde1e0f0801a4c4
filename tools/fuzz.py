"""Fuzzes one of the parsers that we wrote. Anything but a clear error, within 10 s and 2 GB, is a finding.

uv run --with atheris python tools/fuzz.py expressions|csg|freecad|bundle FOLDER [-max_total_time=60]

FOLDER keeps the inputs between runs, and a finding is written beside it. Turn a finding into a test.
"""

import io
import sys
import tempfile
import zipfile
from pathlib import Path

import atheris

EXAMPLES = Path(__file__).parent.parent / "examples"

with atheris.instrument_imports(include=["partrev"]):
    from partrev import Repository, formats
    from partrev.model.errors import PartrevError, ReaderError
    from partrev.model.expressions import recompute
    from partrev.repo.bundle import reading, writing
    from partrev.repo.layout import open_store

    BRACKET = formats.read((EXAMPLES / "bracket.FCStd").read_bytes(), "bracket.FCStd").model
    formats.read(b"cube();", "first.csg")


def members_of(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def expressions(scratch):
    seeds = [
        b"2 * Pad001.Length + 1/4 in",
        b"min(3 mm; sqrt(4 mm^2)) > 1 mm ? cos(30 deg) : <<a>>",
        b"vector(1; 2; 3).x",
    ]
    return seeds, lambda data: recompute(BRACKET, [f"Pad.Length={data.decode(errors='replace')}"])


def csg(scratch):
    seed = b"""difference() { multmatrix([[1, 0, 0, 5], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) {
    cube(size = [1, 2, 3], center = false); } linear_extrude(height = 2, $fn = 8) {
    polygon(points = [[0, 0], [1, 0], [0, 1]], paths = undef); text(text = "a"); } %sphere(r = 1e-2); }"""
    return [seed], lambda data: formats.read(data, "fuzz.csg")


def freecad(scratch):
    """Document.xml alone: a change to the zip's own bytes would only fail its checksum."""
    members = members_of(EXAMPLES / "bracket.FCStd")
    return [members["Document.xml"]], lambda data: formats.read(zipped({**members, "Document.xml": data}), "fuzz.FCStd")


def bundle(scratch):
    """The first byte picks the member that the rest replaces."""
    repository, file = Repository.init(scratch / "parts"), scratch / "fuzz.zip"
    (repository.root / "flange.part.toml").write_bytes((EXAMPLES / "flange.part.toml").read_bytes())
    repository.commit("First", author="Fuzzer")
    with open_store(repository.root) as store:
        writing.write(store, file)
    members = members_of(file)
    names = list(members)

    def check(data):
        file.write_bytes(zipped({**members, names[data[0] % len(names)]: data[1:]} if data else {}))
        reading.check(file)

    return [bytes([at]) + members[name] for at, name in enumerate(names)], check


def main(target, folder, *options):
    with tempfile.TemporaryDirectory() as scratch:
        seeds, parse = {each.__name__: each for each in (expressions, csg, freecad, bundle)}[target](Path(scratch))
        Path(folder).mkdir(exist_ok=True)
        for number, seed in enumerate(seeds):
            Path(folder, f"seed{number}").write_bytes(seed)

        def attempt(data):
            try:
                parse(data)
            except ReaderError:  # "a fault in partrev"
                raise
            except PartrevError:
                pass

        limits = ["-timeout=10", "-rss_limit_mb=2048", f"-artifact_prefix={folder}-"]
        atheris.Setup([sys.argv[0], folder, *limits, *options], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
