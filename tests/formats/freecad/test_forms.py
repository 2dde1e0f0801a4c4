"""A document as a backup, an attachment, Zippey text, or unzipped."""

import base64
import shutil
from pathlib import Path

import pytest

from tests.formats.freecad.documents import EDITS, members, zipped
from tests.transcript import refused, run

OLD, NEW = EDITS / "bracket.FCStd", EDITS / "bracket-dimension.FCStd"


def zippey(content):
    bodies = {name: base64.b64encode(data) if name.endswith(".xml") else data for name, data in content.items()}
    return b"".join(
        f"{len(body)}|{len(content[name])}|{'B' if name.endswith('.xml') else 'A'}|{name}\n".encode() + body + b"\n"
        for name, body in bodies.items()
    )


FORMS = {
    "part.20240101-120000.FCBak": OLD.read_bytes,
    "part.FCStd1": OLD.read_bytes,
    "renamed.FCStd.zip": OLD.read_bytes,
    "wrapped.FCStd.zip": lambda: zipped({"part.FCStd": OLD.read_bytes(), "__MACOSX/._part.FCStd": b""}),
    "folder.FCStd.zip": lambda: zipped({f"part/{name}": data for name, data in members().items()}),
    "text.FCStd": lambda: zippey(members()),
    "Document.xml": lambda: members()["Document.xml"],
}


@pytest.fixture(autouse=True)
def unzipped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.unpack_archive(OLD, format="zip")


@pytest.mark.parametrize("name", FORMS)
def test_each_form_compares_as_the_document(name):
    Path(name).write_bytes(FORMS[name]())
    assert run("diff", name, NEW).out == run("diff", OLD, NEW).out
    assert run("diff", OLD, name, "--exit-code").lines == [f"{name}: no change to the model"]
    assert run("tree", name).lines[1:] == run("tree", OLD).lines[1:]


def test_zippey_text_stays_text_when_it_is_set():
    Path("part.FCStd").write_bytes(zippey(members()))
    run("set", "part.FCStd", "Fillet.Label=Round", "--no-rebuild")
    assert Path("part.FCStd").read_bytes().split(b"\n")[0].endswith(b"|Document.xml")
    assert "Round: renamed" in run("diff", OLD, "part.FCStd").out


def test_what_is_not_one_whole_document_is_refused_or_a_plain_file():
    Path("two.FCStd.zip").write_bytes(zipped(dict.fromkeys(("a.FCStd", "b.FCStd"), OLD.read_bytes())))
    assert "it holds 2 FreeCAD documents" in refused("diff", "two.FCStd.zip", NEW)
    Path("crlf.FCStd").write_bytes(zippey(members()).replace(b"\n", b"\r\n"))
    assert "Zippey, but damaged" in refused("diff", "crlf.FCStd", NEW)
    Path("Document.xml").write_text("<document>Of another program</document>")
    assert "not a kind of part" in refused("diff", "Document.xml", NEW)
