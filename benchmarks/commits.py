"""What a commit costs at the size of real products, beside git: python -m benchmarks.commits [ROW]... [--scale 1]

step       a STEP file of 100 MB, made of a real one's records
large      a file of 5 GB that does not compress: commit, a small edit, push and restore
document   a FreeCAD document of 200 MB, made of the real parts' shapes
many       the first commit of 5,000 real FreeCAD documents, each with a comment of its own in every member
blame      a real part with 500 versions
"""

import argparse
import hashlib
import io
import random
import re
import tempfile
import zipfile
from pathlib import Path

from benchmarks.measuring import partrev, report, run
from benchmarks.vaults import GIT
from partrev import Repository
from tests.conftest import ROOT
from tests.oracle.freecad import CORPUS


def beside_git(folder, label, **options):
    """Commit a folder with git and with partrev."""
    run("git", "init", "-q", cwd=folder)
    added, committed = (
        run("git", "add", ".", cwd=folder),
        run(*GIT, "-c", "gc.auto=0", "commit", "-qm", "A", cwd=folder),
    )
    partrev("init", cwd=folder)
    cost, peer = partrev("commit", "-m", "A", cwd=folder, **options), added.seconds + committed.seconds
    report(label, cost, f"{cost.seconds / peer:.2f}× git's {peer:.2f} s; stored in {stored(folder) / 1e6:,.1f} MB")


def stored(folder):
    return (folder / ".partrev" / "store.sqlite").stat().st_size


def step(folder, scale):
    real = (CORPUS / "step" / "singles" / "so100-Wrist_Roll_Follower_SO101.step").read_bytes()
    head, _, rest = real.partition(b"DATA;")
    records, _, tail = rest.rpartition(b"ENDSEC;")
    with open(folder / "a.step", "wb") as file:
        file.write(head + b"DATA;")
        for copy in range(1, int(scale * 100e6 / len(records)) + 2):
            file.write(re.sub(rb"#(\d+)", rb"#%d0000\1" % copy, records))
        file.write(b"ENDSEC;" + tail)
    beside_git(folder, f"commit a STEP file of {(folder / 'a.step').stat().st_size / 1e6:.0f} MB", cold=True)
    (folder / "b.step").write_bytes(real)
    report(f"commit one of {len(real) / 1e6:.1f} MB", partrev("commit", "-m", "B", cwd=folder, cold=True))


def large(folder, scale):
    file, hub, dice = folder / "scan.bin", folder.with_name("hub"), random.Random(1)
    with open(file, "wb") as stream:
        stream.writelines(dice.randbytes(10**7) for _ in range(int(scale * 500)))
    partrev("init", cwd=folder)
    partrev("init", "--bare", hub)
    report(f"commit {file.stat().st_size / 1e9:.1f} GB", partrev("commit", "-m", "A", cwd=folder))
    report("push it", partrev("push", hub, cwd=folder))
    before = stored(folder), stored(hub)
    with open(file, "r+b") as stream:
        stream.seek(file.stat().st_size // 2)
        stream.write(b"an edit")
    for words, place, size in ((("commit", "-m", "B"), folder, before[0]), (("push",), hub, before[1])):
        cost = partrev(*words, cwd=folder)
        report(f"{words[0]} an edit of 7 bytes", cost, f"{(stored(place) - size) / 1e6:.2f} MB more is stored")
    expected = sha256(file)
    file.unlink()
    report("restore it", partrev("restore", file, cwd=folder))
    assert sha256(file) == expected


def sha256(file):
    with open(file, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").digest()


def real_documents():
    return sorted(CORPUS.glob("parts/**/*.FCStd"), key=lambda file: file.stat().st_size)


def document(folder, scale):
    """As an assembly of imported parts: each object has a shape of its own, which the commit has to fingerprint."""
    sources = [zipfile.ZipFile(file) for file in real_documents() if zipfile.is_zipfile(file)]
    shapes = [each.read(name) for each in sources for name in each.namelist() if name.endswith(".brp")]
    shapes, count = [shape for shape in shapes if len(shape) > 100_000], 0
    with open(folder / "a.FCStd", "wb") as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, True, 7) as archive:
        while file.tell() < scale * 200e6:
            archive.writestr(f"S{count}.brp", shapes[count % len(shapes)].replace(b".0", b".0%d" % count))
            count += 1
        shape = '<Property name="Shape" type="Part::PropertyPartShape"><Part file="S{}.brp"/></Property>'
        listed = "".join(f'<Object type="Part::Feature" name="P{n}"/>' for n in range(count))
        data = "".join(f'<Object name="P{n}"><Properties>{shape.format(n)}</Properties></Object>' for n in range(count))
        body = f"<Objects>{listed}</Objects><ObjectData>{data}</ObjectData>"
        archive.writestr("Document.xml", f'<Document SchemaVersion="4" ProgramVersion="1.1R1">{body}</Document>')
    beside_git(folder, f"commit an FCStd of {scale * 200:.0f} MB, with {count:,} imported shapes")


def many(folder, scale):
    parts, count = [file for file in real_documents()[:100] if zipfile.is_zipfile(file)], int(scale * 5000)
    for number in range(count):
        (folder / f"g{number // 50}").mkdir(exist_ok=True)
        source = zipfile.ZipFile(parts[number % len(parts)])
        with zipfile.ZipFile(folder / f"g{number // 50}/p{number}.FCStd", "w", zipfile.ZIP_DEFLATED, True, 7) as copy:
            for name in source.namelist():
                copy.writestr(name, source.read(name) + (b"<!-- %d -->" % number if name.endswith(".xml") else b""))
    beside_git(folder, f"the first commit of {count:,} FCStd")


def blame(folder, scale):
    source, repository = zipfile.ZipFile(ROOT / "examples" / "bracket.FCStd"), Repository.init(folder)
    length = re.compile(rb'(<Object name="Pad001".*?<Property name="Length" .*?<Float value=")[^"]*', re.DOTALL)
    for number in range(count := int(scale * 500)):
        with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as copy:
            for name in source.namelist():
                edited = length.sub(rb"\g<1>%f" % (20 + number / 100), source.read(name), 1)
                copy.writestr(name, edited if name == "Document.xml" else source.read(name))
        (folder / "bracket.FCStd").write_bytes(data.getvalue())
        assert repository.commit(f"Save {number}", author="Benchmark")
    for label in ("the first blame", "blame again"):
        report(f"{label} over {count} versions", partrev("blame", "bracket.FCStd", cwd=folder))


def main():
    rows = {row.__name__: row for row in (step, large, document, many, blame)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", choices=[*rows, []])
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--keep", type=Path, help="leave each row's files in this folder, for a profile")
    options = parser.parse_args()
    for name in options.rows or rows:
        with tempfile.TemporaryDirectory() as scratch:
            (folder := (options.keep or Path(scratch)) / name).mkdir(parents=True)
            rows[name](folder, options.scale)


if __name__ == "__main__":
    main()
