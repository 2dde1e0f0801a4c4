import io
import random
import shutil
import subprocess
from math import pi

import pytest

from partrev import PartrevError, build
from partrev.base.errors import Refusal
from partrev.hooks import callbacks
from partrev.repo.callbacks import Callbacks
from partrev.repo.layout import open_store
from partrev.repo.record import record
from tests.branching import diverge, edit, on_disk, open_ids
from tests.repositories import Folder, plate
from tests.transcript import refused, run

P = "p.part.toml"


def volume(path):
    return sum(solid.volume for solid in build(path).solids)


def test_a_fast_forward_makes_no_revision_unless_asked(folder):
    first = edit(folder, {"a": b"1"})
    run("switch", "-c", "side")
    second = edit(folder, {"a": b"2"})
    run("switch", "main")
    assert run("merge", "side", "--json").json["state"] == "fast-forward"
    assert (folder.repository.resolve("main"), on_disk(folder.root)) == (second, {"a": b"2"})
    assert run("merge", "side").lines == ["Already up to date."]
    run("switch", "-c", "slow", first)
    run("merge", "side", "--no-ff")
    assert folder.repository.log()[0].parents == (first, second)


def test_two_edits_meet_through_a_rename_and_are_rebuilt(folder):
    _, ours, theirs = diverge(folder, {P: plate()}, {P: None, "d/q.part.toml": plate(120)}, {P: plate(radius=8)})
    assert "has revisions" in refused("merge", "side", "--ff-only")
    said = run("merge", "side", "--json").json
    assert (said["state"], said["conflicts"], said["verified"]) == ("committed", [], ["d/q.part.toml"])
    assert list(on_disk(folder.root)) == ["d/q.part.toml"]
    assert volume("d/q.part.toml@HEAD") == pytest.approx(120 * 60 * 10 - pi * 64 * 10)
    assert folder.repository.log()[0].parents == (ours, theirs)
    assert folder.repository.status().clean and folder.repository.verify().ok


def test_a_merge_that_is_not_rebuilt_is_marked(folder):
    diverge(folder, {P: plate()}, {P: plate(120)}, {P: plate(radius=8)})
    assert run("merge", "side", "--no-rebuild", "--json").json["unverified"] == [P]
    assert folder.repository.log()[0].message.endswith(f"\n\nUnverified: {P}")


@pytest.mark.parametrize(
    ("answer", "radius"), [(["--ours"], 6), (["bore.radius", "--theirs"], 7), ([P, "--value", "0.5 in"], 12.7)]
)
def test_a_conflict_is_resolved_and_the_rest_still_merges(folder, answer, radius):
    diverge(folder, {P: plate()}, {P: plate(radius=6)}, {P: plate(120, 7)})
    (conflict,) = run("merge", "side", "--json", status=1).json["conflicts"]
    assert [conflict[key] for key in ("path", "feature", "base", "ours", "theirs")] == [P, "bore", 5, 6, 7]
    assert run("status", "--json").json["in_progress"]["conflicts"][0][:2] == [P, "bore.radius"]
    assert "partrev resolve" in refused("commit", "-m", "Too soon")
    assert "in progress" in refused("switch", "side")
    assert "--accept" in refused("resolve", "--accept")
    run("merge", "--continue", status=1)
    run("resolve", *answer)
    run("commit", "-m", "Settle the bore")
    assert volume(f"{P}@HEAD") == pytest.approx(120 * 60 * 10 - pi * radius**2 * 10)
    assert len(folder.repository.log()[0].parents) == 2


def test_a_value_that_does_not_build_can_be_given_anew(folder):
    diverge(folder, {P: plate()}, {P: plate(radius=6)}, {P: plate(radius=7)})
    run("merge", "side", status=1)
    assert "bore:fails" in run("resolve", "--value", "wide (", status=1).out
    assert on_disk(folder.root) == {P: plate(radius=6)}
    run("resolve", "bore.radius", "--value", "8")
    assert on_disk(folder.root) == {P: plate(radius=8)}


def test_conflicts_are_resolved_by_prompt(folder, monkeypatch):
    diverge(folder, {"a": b"\0", P: plate()}, {"a": b"\1", P: plate(110, 6)}, {"a": b"\2", P: plate(120, 7)})
    run("merge", "side", status=1)
    monkeypatch.setattr("sys.stdin", io.StringIO("what\r\nT\r\nskip\n"))
    run("resolve", "--prompt", status=1)
    assert on_disk(folder.root)["a"] == b"\2"
    ids = [id for _, id in open_ids(folder.repository.merge_in_progress())]
    monkeypatch.setattr("sys.stdin", io.StringIO("".join("9 mm\n" if "radius" in id else "o\n" for id in ids)))
    run("resolve", "--prompt")
    assert volume(P) == pytest.approx(110 * 60 * 10 - pi * 81 * 10)


def test_a_file_mended_by_hand_is_rebuilt_and_not_lost(folder):
    diverge(folder, {P: plate()}, {P: plate(radius=6)}, {P: plate(radius=7)})
    run("merge", "side", status=1)
    folder.write({P: plate(radius=-1)})
    assert "--edited" in refused("resolve", "--theirs")
    assert run("resolve", "--edited", "--json", status=1).json["conflicts"][0]["kind"] == "fails"
    folder.write({P: plate(radius=9)})
    assert run("resolve", P, "--edited", "--json").json["verified"] == [P]
    assert "--force" in refused("merge", "--abort")
    run("merge", "--continue")
    assert folder.repository.read(P) == plate(radius=9)


def test_an_abort_puts_back_only_what_the_merge_changed(folder):
    diverge(folder, {"a": b"\0", "b": b"1", "c": b"2"}, {"a": b"\1"}, {"a": b"\2", "b": None, "d/e": b"3"})
    folder.write({"c": b"mine"})
    before = on_disk(folder.root)
    run("merge", "side", status=1)
    folder.write({"d/e": b"edited"})
    assert "d/e: work that is not committed" in refused("merge", "--abort")
    run("merge", "--abort", "--force")
    assert on_disk(folder.root) == before and not (folder.root / "d").exists()
    assert "no merge" in refused("merge", "--abort")


MOVED = {"a": None, "b": b"\0a"}


@pytest.mark.parametrize(
    ("ours", "theirs", "if_ours", "if_theirs"),
    [
        ({"a": b"\1"}, {"a": None}, {"a": b"\1"}, {}),
        ({"a": None}, {"a": b"\2"}, {}, {"a": b"\2"}),
        (MOVED, {"a": None}, {"b": b"\0a"}, {}),
        (MOVED, {"a": None, "c": b"\0a"}, {"b": b"\0a"}, {"c": b"\0a"}),
        ({"n": b"\1"}, {"n": b"\2"}, {"a": b"\0a", "n": b"\1"}, {"a": b"\0a", "n": b"\2"}),
        ({"b": b"\1"}, MOVED, {"a": b"\0a", "b": b"\1"}, {"b": b"\0a"}),
        ({"n": b"\1"}, {"n/m": b"\2"}, {"a": b"\0a", "n": b"\1"}, {"a": b"\0a", "n/m": b"\2"}),
        ({"n/m": b"\1"}, {"n": b"\2"}, {"a": b"\0a", "n/m": b"\1"}, {"a": b"\0a", "n": b"\2"}),
    ],
)
def test_conflicts_over_whole_files(folder, ours, theirs, if_ours, if_theirs):
    diverge(folder, {"a": b"\0a"}, ours, theirs)
    before = on_disk(folder.root)
    for side, expected in (("ours", if_ours), ("theirs", if_theirs)):
        assert len(folder.repository.merge("side").conflicts) == 1
        assert folder.repository.resolve_conflicts(side).state == "ready"
        assert on_disk(folder.root) == expected
        if side == "ours":
            folder.repository.abort_merge()
            assert on_disk(folder.root) == before
    folder.repository.continue_merge()
    assert folder.repository.status().clean and folder.repository.verify().ok


def test_a_clash_of_paths_takes_another_path(folder):
    diverge(folder, {"a": b"\0a"}, {"b": b"\1"}, MOVED)
    run("merge", "side", status=1)
    refused("resolve", "--value", "../c")
    run("resolve", "--value", "b", status=1)
    run("resolve", "--value", "c")
    assert on_disk(folder.root) == {"b": b"\1", "c": b"\0a"}


def test_a_part_that_only_breaks_among_the_merged_files_is_a_conflict(folder):
    user = b'shared = ["d.vars.toml"]\n' + plate(radius='"r - 4"')
    base = {"d.vars.toml": b"[variables]\nr = 9\n", P: user.replace(b" - 4", b"")}
    diverge(folder, base, {P: user}, {"d.vars.toml": b"[variables]\nr = 3\n"})
    assert open_ids(folder.repository.merge("side")) == [(P, "fails")]
    run("resolve", "--accept")
    assert run("merge", "--continue", "--json").json["unverified"] == [P]


def test_a_part_that_only_falls_apart_among_the_merged_files_is_a_conflict(folder):
    user = b'shared = ["d.vars.toml"]\n' + plate(radius='"r"')
    base = {"d.vars.toml": b"[variables]\nr = 5\n", P: user}
    diverge(
        folder,
        base,
        {P: user.replace(b"60, 10", b"40, 10").replace(b"50, 30", b"50, 20")},
        {"d.vars.toml": b"[variables]\nr = 25\n"},
    )
    (found,) = folder.repository.merge("side").conflicts
    assert (found.path, found.conflict.kind) == (P, "splits")
    run("resolve", "--accept")
    assert run("merge", "--continue", "--json").json["unverified"] == [P]


def test_a_gate_that_refuses_leaves_the_merge_to_finish_or_abort(folder, monkeypatch):
    def refuse(store, action):
        raise Refusal(f"{action.kind} of {action.draft.file('a')!r}: no")

    _, ours, _ = diverge(folder, {"a": b"1"}, {"b": b"2"}, {"a": b"3"})
    with monkeypatch.context() as patch:
        patch.setattr(callbacks, "callbacks_for", lambda root, checked: Callbacks(before=(refuse,)))
        with pytest.raises(Refusal, match="merge of b'3'"):
            folder.repository.merge("side")
    assert folder.repository.resolve("HEAD") == ours
    assert folder.repository.continue_merge().state == "committed"


def cross(folder, base, ours, theirs, settle=(None, None)):
    """Each branch merges the other's first revision, so that they have two best common ancestors."""
    _, one, other = diverge(folder, base, ours, theirs)
    for branch, revision, answer in (("side", one, settle[1]), ("main", other, settle[0])):
        folder.repository.switch(branch)
        if folder.repository.merge(revision, rebuild=False).conflicts:
            folder.repository.resolve_conflicts(**answer)
            folder.repository.continue_merge()


def test_crossed_histories_merge_against_both_ancestors(folder):
    """Against either alone, one of these two returns to an old value would be lost."""
    cross(folder, {P: plate()}, {P: plate(120)}, {P: plate(radius=8)})
    edit(folder, {P: plate(120, 5)})
    run("switch", "side")
    edit(folder, {P: plate(100, 8)})
    run("merge", "main")
    assert volume(P) == pytest.approx(100 * 60 * 10 - pi * 25 * 10)


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ({"choice": "ours"}, {"choice": "theirs"}, []),
        ({"choice": "ours"}, {"choice": "ours"}, ["bore.radius"]),
        ({"value": 5}, {"choice": "ours"}, ["file"]),
    ],
)
def test_a_conflict_that_crossed_merges_settled_differently_comes_back(folder, ours, theirs, expected):
    cross(folder, {P: plate()}, {P: plate(radius=6)}, {P: plate(radius=7)}, (ours, theirs))
    folder.repository.switch("side")
    edit(folder, {P: (folder.root / P).read_bytes().replace(b"100", b"120")})
    result = folder.repository.merge("main")
    assert [id for _, id in open_ids(result)] == expected
    if not expected:
        assert volume(P) == pytest.approx(120 * 60 * 10 - pi * 36 * 10)


def test_so_does_one_over_a_plain_file_or_its_removal(folder):
    keep = {"choice": "ours"}
    cross(folder, {"a": b"\0", "b": b"\3"}, {"a": b"\1", "b": None}, {"a": b"\2", "b": b"\4"}, (keep, keep))
    assert open_ids(folder.repository.merge("side")) == [("a", "file"), ("b", "removed")]


def test_a_revert_keeps_later_work_and_its_revert_is_the_original(folder):
    edit(folder, {P: plate(), "gone": b"1"})
    wrong = edit(folder, {P: plate(120), "gone": None, "new": b"\2"}, "Lengthen")
    edit(folder, {P: plate(120, 8)})
    before = on_disk(folder.root)
    run("revert", wrong[:8])
    assert on_disk(folder.root) == {P: plate(100, 8), "gone": b"1"}
    assert folder.repository.log()[0].message.startswith('Revert "Lengthen"')
    assert "Nothing to revert" in run("revert", wrong[:8]).out
    run("revert", "HEAD")
    assert on_disk(folder.root) == before and folder.repository.verify().ok


def test_one_feature_or_one_file_is_reverted(folder):
    edit(folder, {P: plate(), "a": b"1"})
    both = edit(folder, {P: plate(120, 8), "a": b"2"})
    assert "changed no feature" in refused("revert", "HEAD", "--feature", "rib")
    run("revert", "HEAD", "--feature", "bore")
    assert on_disk(folder.root) == {P: plate(120, 5), "a": b"2"}
    run("revert", f"a@{both}")
    assert on_disk(folder.root) == {P: plate(120, 5), "a": b"1"}


def test_a_cherry_pick_takes_one_revision_in_its_authors_name(folder):
    diverge(folder, {P: plate()}, {"a": b"1"}, {P: plate(120)})
    run("switch", "side")
    edit(folder, {P: plate(120, 8), "n": b"\5"}, "Widen the bore", "Di")
    run("switch", "main")
    run("cherry-pick", "side")
    assert on_disk(folder.root) == {P: plate(100, 8), "a": b"1", "n": b"\5"}
    assert (folder.repository.log()[0].author, len(folder.repository.log()[0].parents)) == ("Di", 1)
    run("merge", "side")
    assert on_disk(folder.root)[P] == plate(120, 8)
    assert "--parent" in refused("revert", "HEAD")
    run("revert", "HEAD", "--parent", "1")
    assert on_disk(folder.root)[P] == plate(100, 8)


def test_histories_with_nothing_in_common_need_a_word(folder):
    edit(folder, {"a": b"1"})
    with open_store(folder.root) as store:
        record(store, {"a": b"1", "b": b"2"}, parents=[], author="Ada", message="Other", ref="remote/origin/main")
    with pytest.raises(PartrevError, match="shares no revision"):
        folder.repository.merge("origin/main")
    run("merge", "origin/main", "--unrelated")
    assert on_disk(folder.root) == {"a": b"1", "b": b"2"}


@pytest.mark.skipif(not shutil.which("git"), reason="no git")
@pytest.mark.parametrize("seed", range(20))
def test_trees_merge_as_in_git(tmp_path, seed):
    def git(*words):
        settings = ["-c", "user.name=T", "-c", "user.email=t@example.com", "-c", "merge.directoryRenames=false"]
        return subprocess.run(["git", *settings, *words], cwd=peer.root, capture_output=True).returncode

    def changes():
        files = {"stamp" + chance.randbytes(4).hex(): content()}
        for name in chance.sample(sorted(base), 2):
            new = chance.choice(["x", "y", "z", "d/w", "e/v"])
            moves = [{name: content()}, {name: None}, {name: None, new: base[name]}, {new: content()}]
            files |= chance.choice(moves)
        return files

    def content():
        return b"\0" + chance.randbytes(30).hex().encode()

    chance, ours, peer = random.Random(seed), Folder(tmp_path / "ours"), Folder(tmp_path / "git")
    base = {name: content() for name in ("a", "b", "c", "d/e", "d/f", "g")}
    mine, theirs = changes(), changes()
    diverge(ours, base, mine, theirs)
    git("init", "-b", "main")
    for before, files in ((["status"], base), (["switch", "-c", "side"], theirs), (["switch", "main"], mine)):
        git(*before)
        peer.write(files)
        assert git("add", "-A") == git("commit", "-m", "Edit") == 0
    conflicts = ours.repository.merge("side").conflicts
    assert bool(conflicts) == bool(git("merge", "side"))
    assert conflicts or on_disk(ours.root) == on_disk(peer.root)
