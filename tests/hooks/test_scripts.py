import json

from tests.hooks.vaults import ODD_MESSAGE, box
from tests.repositories import Folder, plate
from tests.transcript import refused, run


def hook(folder, name, text):
    file = folder.root / ".partrev" / "hooks" / name
    file.parent.mkdir(exist_ok=True)
    file.write_text(f"#!/bin/sh\n{text}\n")
    file.chmod(0o755)
    return file


def test_hooks_run_around_commit_merge_and_release_with_the_change_on_stdin(tmp_path):
    folder = Folder(tmp_path / "work")
    folder.commit({"a.part.toml": plate()})
    run("switch", "-c", "side", cwd=folder.root)
    folder.commit({"b.part.toml": box()})
    run("switch", "main", cwd=folder.root)
    names = [f"{when}-{event}" for event in ("commit", "merge", "release") for when in ("pre", "post")]
    for name in names:
        hook(folder, name, f"cat > ../{name}.json; echo {name} | tee -a ../order")
    folder.write({"a.part.toml": plate(radius=6)})
    made = run("commit", f"--message={ODD_MESSAGE}", "--json", cwd=folder.root).json
    run("merge", "side", cwd=folder.root)
    run("release", "submit", "a.part.toml", cwd=folder.root)

    assert (tmp_path / "order").read_text().split() == names
    told = {name: json.loads((tmp_path / f"{name}.json").read_text()) for name in names}
    assert (told["pre-commit"]["revision"], told["post-commit"]["message"]) == (made["id"], ODD_MESSAGE)
    assert "bore: radius 5 mm → 6 mm" in [each["text"] for each in told["pre-commit"]["diff"]["parts"][0]["features"]]
    assert [change["path"] for change in told["post-merge"]["changes"]] == ["b.part.toml"]
    assert told["post-release"]["release"]["path"] == "a.part.toml"


def test_a_hook_before_refuses_and_one_after_only_warns(tmp_path):
    folder = Folder(tmp_path)
    folder.write({"a.part.toml": plate()})
    script = hook(folder, "pre-commit", "echo not today; exit 3")
    assert run("commit", "-m", "A", cwd=tmp_path, status=1).err.startswith("not today\nrefused: pre-commit")
    script.chmod(0o644)
    assert "not executable" in refused("commit", "-m", "A", cwd=tmp_path)
    assert not folder.repository.log()
    hook(folder, "post-commit", "exit 3")
    assert "warning: post-commit" in run("commit", "-m", "A", "--no-verify", cwd=tmp_path).err


def test_hooks_do_not_arrive_by_clone(tmp_path):
    folder = Folder(tmp_path / "work")
    folder.commit({"a.part.toml": plate()})
    hook(folder, "pre-commit", "exit 1")
    run("clone", folder.root, tmp_path / "copy")
    assert Folder(tmp_path / "copy").commit({"a.part.toml": plate(110)})
