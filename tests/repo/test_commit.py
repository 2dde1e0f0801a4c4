import os
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from partrev import PartrevError
from partrev.model import events as e
from partrev.model.feature import Parameter
from partrev.model.fold import fold
from partrev.parts import formats
from partrev.storage.chunks import MAX_LARGE
from tests.repositories import Folder, fcstd, plate, zipped
from tests.transcript import refused, run

BOX = fcstd(Box=(10, 20, 30))
LONGER = fcstd(Box=(12, 20, 30))
BAD = {
    "empty": b"",
    "truncated": BOX[:-40],
    "Git LFS": b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 9\n",
    "Document.xml": zipped({"notes.txt": b"no part"}),
}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def length(value):
    return e.ParameterSet(feature="Box", name="Length", parameter=Parameter(float(value), "mm"))


def test_a_part_is_committed_twice_and_its_change_explained(folder):
    folder.write({"a.FCStd": BOX})
    assert run("status").lines == ["On branch main, before the first commit", "  added    a.FCStd"]
    run("commit", "-m", "First")
    folder.write({"a.FCStd": LONGER})
    assert "length 10 mm → 12 mm" in run("diff").out
    assert run("commit", "-m", "Longer", "-m", "It was short.").lines[0].endswith("on main: 1 file, 1 event")
    assert "length 10 mm → 12 mm" in run("show").out
    assert folder.repository.events() == {"a.FCStd": [length(12)]}
    newest, oldest = run("log", "--json").json["revisions"]
    assert (newest["message"], newest["events"], newest["parents"]) == ("Longer\n\nIt was short.", 1, [oldest["id"]])
    clean = {"clean": True, "branch": "main", "head": newest["id"], "changes": []}
    assert run("status", "--json").json == clean | {"in_progress": None, "locks": [], "stale": [], "upstream": None}


def test_nothing_to_commit_is_a_refusal(folder):
    folder.commit({"a.FCStd": BOX})
    folder.write({"a.FCStd": BOX})
    assert run("commit", "-m", "Again", status=1).lines == ["Nothing to commit."]
    assert run("commit", "-m", "Again", "--json", status=1).json["id"] is None
    assert "message is empty" in refused("commit", "-m", " ")


def test_paths_choose_what_is_committed_from_any_subfolder(folder):
    folder.commit({"sub/gone.txt": b"1", "kept.txt": b"2"})
    folder.write({"sub/a.FCStd": BOX, "sub/gone.txt": None, "sub2/b.txt": b"3", "kept.txt": b"4", "bad.FCStd": b""})
    run("commit", "-m", "Sub", ".", "../kept.txt", cwd="sub")
    assert folder.changes() == [("added", "bad.FCStd"), ("added", "sub2/b.txt")]
    assert "  added    ../bad.FCStd" in run("status", cwd="sub").lines
    assert "sub/nope: no such file" in refused("commit", "-m", "x", "nope", cwd="sub")
    assert "outside the repository" in refused("commit", "-m", "x", "..")


def test_a_file_that_became_a_folder_goes_with_the_commit_of_its_content(folder):
    folder.commit({"a": b"1"})
    folder.commit({"a": None, "a/b": b"2"}, paths="a/b")
    assert folder.changes() == []


@pytest.mark.parametrize(
    "name", ["pièce à l'eau.fcstd", "A B/-x.FCSTD", "a@b.FCStd", "[1]*.FCStd", "\udce9\n\x1b.FCStd"]
)
def test_odd_names_just_work(folder, name):
    if sys.platform != "linux" and not name.replace(" ", "").replace("/", "").isalnum():
        pytest.skip("this file system may refuse the name")
    folder.commit({name: BOX})
    folder.commit({name: LONGER})
    assert run("log", name, "--json").json["revisions"][0]["changes"][0]["path"] == name
    assert "\x1b" not in run("log").out
    assert run("diff", f"{name}@HEAD~", name, "--json").json["changed"]
    run("restore", f"{name}@HEAD~1")
    assert (folder.root / name).read_bytes() == BOX


def test_an_accent_is_found_however_it_is_spelt(folder):
    folder.commit({"pie\u0300ce.FCStd": BOX})
    assert folder.repository.read("pi\u00e8ce.FCStd") == BOX
    assert len(folder.repository.log("pi\u00e8ce.FCStd")) == 1


@posix
def test_a_link_is_stored_as_a_link_and_a_pipe_not_at_all(folder, tmp_path):
    (tmp_path / "secret.txt").write_text("outside")
    os.symlink(tmp_path, "outside")
    os.symlink("nowhere.FCStd", "link.FCStd")
    os.mkfifo("pipe")
    assert [change.path for change in folder.commit({}).changes] == ["link.FCStd", "outside"]
    os.unlink("link.FCStd")
    run("restore", "link.FCStd")
    assert os.readlink("link.FCStd") == "nowhere.FCStd"
    assert run("show", "--json").json["changed"]


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_and_the_repository_is_as_it_was(folder, cause):
    folder.commit({"a.FCStd": BOX})
    folder.write({"a.FCStd": LONGER, "z.FCStd": BAD[cause]})
    before = folder.stored()
    said = refused("commit", "-m", "x")
    assert said.startswith("error: z.FCStd: ") and cause in said and "--as-blob" in said
    assert folder.stored() == before

    assert "z.FCStd" in run("commit", "-m", "x", "--as-blob").err
    assert folder.repository.read("z.FCStd") == BAD[cause]
    assert folder.repository.events()["a.FCStd"] == [length(12)]
    assert cause in refused("tree", "z.FCStd@HEAD")
    assert folder.commit({"z.FCStd": None, "y.FCStd": BAD[cause]}).changes[0].state == "renamed"
    run("verify")


def test_our_own_fault_never_blocks_a_commit_and_ids_outlive_it(folder, monkeypatch):
    from partrev.formats.freecad import reader

    folder.commit({"a.FCStd": BOX})
    folder.write({"a.FCStd": LONGER})
    with monkeypatch.context() as patch:
        patch.setattr(reader, "read", lambda *_: 1 / 0)
        assert "committed as a blob" in run("commit", "-m", "x").err
    assert folder.repository.read("a.FCStd") == LONGER
    folder.commit({"a.FCStd": fcstd(Box=(14, 20, 30))})
    assert folder.repository.events() == {"a.FCStd": [length(14)]}
    assert len({folder.repository.model("a.FCStd", at)["Box"].id for at in ("HEAD", "HEAD~2")}) == 1
    assert run("find", "box", "--json").json["not_searched"] == [f"a.FCStd@{folder.repository.resolve('HEAD~')[:12]}"]


def test_a_model_that_events_cannot_hold_is_our_fault_too(folder, monkeypatch):
    real = formats.read
    monkeypatch.setattr(
        formats, "read", lambda *a: replace(r := real(*a), model=replace(r.model, properties={"x": ()}))
    )
    assert "could not turn it into events" in folder.commit({"a.FCStd": BOX}).warnings[0]


@pytest.mark.parametrize("victim", ["a.FCStd", "b.FCStd"])
@pytest.mark.parametrize("becomes", [LONGER, BOX[:50], None])
def test_a_file_that_changes_during_the_commit_stops_it(folder, victim, becomes):
    def save_meanwhile(done, total, path):
        if path == "b.FCStd":
            folder.write({victim: becomes})

    before = folder.stored()
    with pytest.raises(PartrevError, match=f"{victim}: it changed while"):
        folder.commit({"a.FCStd": BOX, "b.FCStd": fcstd(Box=(1, 2, 3))}, progress=save_meanwhile)
    assert folder.stored() == before


@pytest.mark.skipif(os.name == "nt", reason="Windows gives no time of change that a program cannot set back")
def test_an_edit_that_keeps_size_and_time_is_seen(folder):
    folder.commit({"a.txt": b"1"})
    for text in (b"2", b"1") * 20:
        stamp = os.stat("a.txt")
        folder.write({"a.txt": text})
        os.utime("a.txt", ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
        assert folder.repository.status().clean == (text == b"1")


@pytest.mark.skipif(os.name != "posix", reason="elsewhere the file is not sparse, and would fill the disk")
def test_a_file_past_the_limit_is_refused(folder):
    folder.write({"scan.stl": b""})
    os.truncate("scan.stl", MAX_LARGE + 1)
    assert "scan.stl: larger than the limit" in refused("commit", "-m", "x")


@posix
@pytest.mark.parametrize("command", [["commit", "-m", "x"], ["restore", "old.bin", "-o", "a.FCStd"]])
def test_a_full_disk_leaves_everything_as_it_was(folder, command):
    import resource

    folder.commit({"a.FCStd": BOX, "old.bin": bytes(900_000)})
    folder.write({"big.bin": os.urandom(400_000)})
    before, files = folder.stored(), sorted(os.listdir())
    done = subprocess.run(
        [sys.executable, "-B", "-m", "partrev", *command],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 2)
    assert "could not write" in done.stderr and "room" in done.stderr
    assert (folder.stored(), sorted(os.listdir()), (folder.root / "a.FCStd").read_bytes()) == (before, files, BOX)


def test_a_commit_that_is_killed_needs_no_cleaning_up(folder):
    first = folder.commit({"a.FCStd": BOX})
    folder.write({"big.bin": os.urandom(4_000_000), "z.txt": b"last"})  # more than SQLite holds back in memory
    script = "import os, partrev; partrev.Repository().commit('x', progress=lambda done, *_: done and os._exit(9))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    assert "store.sqlite-journal" in folder.stored()
    assert folder.repository.status().head == first.id
    assert folder.repository.verify().ok


def test_processes_that_commit_at_once_lose_nothing(folder):
    script = (
        "import sys, pathlib, partrev\n"
        "for n in range(5):\n"
        "    pathlib.Path(sys.argv[1]).write_text(sys.argv[1] + str(n))\n"
        "    print(partrev.Repository().commit('x', sys.argv[1], author='Tester').id)"
    )
    racers = [
        subprocess.Popen([sys.executable, "-c", script, name], stdout=subprocess.PIPE, text=True) for name in "abc"
    ]
    made = {line for racer in racers for line in racer.communicate()[0].split()}
    assert len(made) == 15
    assert {entry.id for entry in folder.repository.log()} == made
    assert folder.repository.status().clean and folder.repository.verify().ok


def test_a_revisions_id_is_its_content(tmp_path):
    def first(name, data=BOX, message="First", day=1):
        folder = Folder(tmp_path / name)
        done = folder.commit({"a.FCStd": data}, message, time=datetime(2026, 1, day, tzinfo=UTC))
        return done.id, folder.repository.model("a.FCStd")["Box"].id

    assert first("a") == first("b")
    others = [first("c"), first("d", data=LONGER), first("e", message="Other"), first("f", day=2)]
    assert len({each for ids in others for each in ids}) == 8


def test_authored_events_are_kept_as_they_are_and_count_in_the_id(tmp_path):
    def second(name, events):
        folder, time = Folder(tmp_path / name), datetime(2026, 1, 1, tzinfo=UTC)
        folder.commit({"a.FCStd": BOX}, time=time)
        done = folder.commit({"a.FCStd": LONGER}, time=time, events={"a.FCStd": events})
        assert folder.repository.verify().ok
        return done.id, folder.repository.events()["a.FCStd"]

    plain, authored = second("plain", []), second("authored", [length(50), length(12)])
    assert authored[1] == [length(50), length(12)]
    assert authored[0] != plain[0]


@pytest.mark.parametrize("events", [[length(11)], [e.FeatureRemoved(feature="Ghost")]])
def test_authored_events_must_lead_to_the_file(folder, events):
    folder.commit({"a.FCStd": BOX})
    with pytest.raises(PartrevError, match="do not lead"):
        folder.commit({"a.FCStd": LONGER}, events={"a.FCStd": events})
    assert len(folder.repository.log()) == 1


def test_an_edit_and_its_undoing_are_history_too(folder):
    folder.commit({"a.FCStd": BOX})
    assert folder.commit({}, events={"a.FCStd": [length(50), length(10)]}).events == 2


def test_a_part_follows_a_file_that_it_reads(folder):
    part = b'[[feature]]\nname = "blank"\nkind = "import"\nfile = "blank.step"\n'
    folder.commit({"a.part.toml": part, "b.part.toml": plate(), "blank.step": b"one"})
    done = folder.commit({"blank.step": b"two"})
    assert [change.path for change in done.changes] == ["a.part.toml", "blank.step"]
    for revision, content in (("HEAD~", b"one"), ("HEAD", b"two")):
        expected = formats.read(part, "a.part.toml", {"blank.step": content}.get).model
        assert folder.repository.model("a.part.toml", revision) == expected
    assert [part.path for part in folder.repository.show().parts] == ["a.part.toml", "blank.step"]


def test_a_library_that_is_left_out_is_named(folder):
    folder.write({"a.part.toml": b'libraries = ["lib.toml"]\n' + plate(), "lib.toml": b""})
    assert "needs lib.toml, which is not committed" in refused("commit", "-m", "x", "a.part.toml")


@pytest.mark.parametrize("history", ["turbine-Tail", "feeder-railLock", "thor-Art1OptoFix"])
def test_real_histories_come_back_and_fold_back_at_every_revision(folder, corpus, history):
    saves = [file.read_bytes() for file in sorted((corpus / "histories" / history).glob("[0-9]*"))]
    ids = [folder.commit({"a.FCStd": data}).id for data in saves]
    events = []
    for revision, data in zip(ids, saves, strict=True):
        events += folder.repository.events(revision)["a.FCStd"]
        assert folder.repository.read("a.FCStd", revision) == data
        assert fold(events) == folder.repository.model("a.FCStd", revision) == formats.read(data, "a.FCStd").model
