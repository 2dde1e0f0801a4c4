import contextlib
import signal
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from partrev.base.errors import PartrevError
from partrev.base.programs import PARTREV
from partrev.base.system import is_on_a_share
from partrev.diff.summary import summary
from partrev.hooks.autosave import Autosaver
from partrev.repo.working import WorkingCopy
from tests.hooks.vaults import EDITS
from tests.manual import block_with, commands
from tests.repositories import Folder, plate
from tests.transcript import run

SAVING = """
import time, FreeCAD
document = FreeCAD.newDocument()
box = document.addObject("Part::Box", "Box")
for length in range(1, 21):
    box.Length = length
    document.recompute()
    document.save() if length > 1 else document.saveAs("box.FCStd")
    time.sleep(0.7 * (length % 4 == 0))
"""


@contextlib.contextmanager
def watching(folder, *options):
    with subprocess.Popen([*PARTREV, "watch", *options], cwd=folder.root, stdout=subprocess.PIPE, text=True) as watcher:
        try:
            assert watcher.stdout.readline().startswith("Watching")
            yield watcher.stdout
        finally:
            watcher.send_signal(signal.SIGINT)
            watcher.communicate()
    assert watcher.returncode == 0


@pytest.mark.parametrize("options", [(), ("--poll",)])
def test_a_save_is_kept_apart_from_history_and_can_be_restored(tmp_path, options):
    folder = Folder(tmp_path)
    head = folder.commit({"a.part.toml": plate()}).id
    with watching(folder, *options) as said:
        for old, new in ((5, 6), (6, 7)):
            folder.write({"a.part.toml": plate(radius=new)})
            assert said.readline().endswith(f" a.part.toml: bore: radius {old} mm → {new} mm\n")
    assert [entry.id for entry in folder.repository.log()] == [head]
    assert len(run("log", "autosave", "--json", cwd=tmp_path).json["revisions"]) == 3
    run("restore", "a.part.toml@autosave~1", cwd=tmp_path)
    assert (tmp_path / "a.part.toml").read_bytes() == plate(radius=6)
    run("watch", "--forget", cwd=tmp_path)
    assert not folder.repository.has_revision("autosave")


def test_the_example_in_the_manual(tmp_path):
    folder = Folder(tmp_path)
    versions = [(EDITS / f"bracket{edit}.FCStd").read_bytes() for edit in ("", "-cell", "-dimension")]
    folder.commit({"bracket.FCStd": versions[0]})
    with watching(folder) as said:
        for data in versions[1:]:
            folder.write({"bracket.FCStd": data})
            said.readline()
    for words in commands(block_with("docs/vaults.md", "log autosave")):
        run(*words, cwd=tmp_path)
    assert (tmp_path / "bracket.FCStd").read_bytes() == versions[0]


def test_half_written_files_backups_and_the_gap_of_a_rename_are_not_recorded(tmp_path):
    folder = Folder(tmp_path)
    old, new = ((EDITS / name).read_bytes() for name in ("bracket.FCStd", "bracket-cell.FCStd"))
    folder.commit({"b.FCStd": old})
    saver = Autosaver(tmp_path, lambda *sides: summary(tmp_path, *sides))

    def look(files):
        folder.write(files)
        return [saved.revision and folder.repository.read("b.FCStd", saved.revision) for saved in saver.look()]

    assert look({"b.FCStd": None, "b.20260101-120000.FCBak": old}) == []
    assert look({"b.FCStd": new[:4000]}) == []
    assert look({}) == [None]  # told once
    assert look({}) == []
    assert look({"b.FCStd": new}) == []
    assert look({}) == [new]
    assert [part.path for part in folder.repository.diff("HEAD", "autosave").parts] == ["b.FCStd"]


def test_freecad_saving_twenty_times_tears_no_revision_and_the_last_is_the_last_save(tmp_path, freecadcmd):
    folder = Folder(tmp_path / "work")
    (tmp_path / "saving.py").write_text(SAVING)
    with watching(folder):
        subprocess.run([freecadcmd, tmp_path / "saving.py"], cwd=folder.root, check=True, capture_output=True)
    repository = folder.repository
    saves = repository.log(revision="autosave")
    lengths = [repository.model("box.FCStd", entry.id)["Box"].value("Length") for entry in saves]
    assert lengths[0] == 20
    assert lengths == sorted(set(lengths), reverse=True)
    assert {part.path for entry in saves for part in repository.show(entry.id).parts} == {"box.FCStd"}
    assert repository.read("box.FCStd", "autosave") == (folder.root / "box.FCStd").read_bytes()


def test_a_network_share_is_known_by_its_mount(monkeypatch):
    mounts = [
        ("/", "ext4", "rw"),
        ("/mnt/our cad", "cifs", "rw"),
        ("/mnt/our cad/tmp", "tmpfs", "rw"),
        ("/z", "NTFS", "rw,remote"),
    ]
    disks = [SimpleNamespace(mountpoint=place, fstype=kind, opts=options) for place, kind, options in mounts]
    monkeypatch.setattr("psutil.disk_partitions", lambda all: disks)
    shared = [is_on_a_share(Path(path)) for path in ("/mnt/our cad/a", "/mnt/our cad/tmp", "/mnt/our cadet", "/z/a")]
    assert shared == [True, False, False, True]


def settled(saver):
    return [saved.summary for _ in range(3) for saved in saver.look()]


def test_a_switch_is_not_told_as_an_edit_and_autosaves_survive_gc(tmp_path):
    folder, saver = Folder(tmp_path), Autosaver(tmp_path, lambda path, *_: f"{path} saved")
    folder.commit({"a.part.toml": plate()})
    run("switch", "-c", "side", cwd=tmp_path)
    for radius in (6, 7):
        folder.write({"a.part.toml": plate(radius=radius)})
        assert settled(saver) == ["a.part.toml saved"]
    folder.commit({})
    run("switch", "main", cwd=tmp_path)
    assert settled(saver) == ["a.part.toml: as on main"]
    run("gc", cwd=tmp_path)
    assert folder.repository.read("a.part.toml", "autosave~2") == plate(radius=6)
    assert folder.repository.verify().ok


def test_a_second_watcher_that_is_overtaken_loses_no_save(tmp_path):
    folder, quick = Folder(tmp_path), Autosaver(tmp_path, lambda *_: "quick")

    def slowly(*_):
        folder.write({"notes.txt": b"2"})
        settled(quick)
        return "slow"

    folder.write({"notes.txt": b"1"})
    settled(Autosaver(tmp_path, slowly))
    assert folder.repository.read("notes.txt", "autosave") == b"2"


def test_trouble_is_told_once_and_the_watch_goes_on(tmp_path, monkeypatch):
    folder, saver, hashed = Folder(tmp_path), Autosaver(tmp_path, lambda path, *_: path), WorkingCopy._hash

    def denied(self, path):  # no permission stops root
        if path == "locked.txt":
            raise PartrevError("locked.txt: could not read it", "")
        return hashed(self, path)

    monkeypatch.setattr(WorkingCopy, "_hash", denied)
    folder.write({"locked.txt": b"", "notes.txt": b""})
    assert settled(saver) == ["notes.txt", "locked.txt: could not read it; it is not kept"]
    assert not settled(saver) and not saver.unsettled


def test_a_part_is_kept_once_the_file_that_it_needs_is_there(tmp_path):
    folder, saver = Folder(tmp_path), Autosaver(tmp_path, lambda path, *_: path)
    folder.write({"a.part.toml": b'shared = ["v.vars.toml"]\n' + plate()})
    assert "waits for the next save" in settled(saver)[0]
    folder.write({"v.vars.toml": b"[variables]\nq = 1\n"})
    assert settled(saver) == ["v.vars.toml; a.part.toml"]
