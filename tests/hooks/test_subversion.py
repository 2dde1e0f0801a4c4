"""With the real Subversion, which gives its hooks no environment."""

import os
import shutil

import pytest

from partrev import Repository
from partrev.base.programs import partrev_in_shell
from tests.hooks.vaults import BAD, GOOD, ODD_MESSAGE, ODD_NAME, PRODUCT, box, program, write
from tests.manual import block_with, commands
from tests.transcript import run


class Checkout:
    def __init__(self, folder):
        self.server, self.root = folder / "server it's", folder / "checkout"
        program("svnadmin", "create", self.server, cwd=folder)
        program("svn", "checkout", self.server.as_uri(), self.root, cwd=folder)
        (self.root / "branches").mkdir()

    def __call__(self, *words, ok=True):
        settings = ("--config-dir", self.root.parent / "settings", "--username", "tester")
        return program("svn", *settings, *words, cwd=self.root, ok=ok, env={**os.environ, "LC_ALL": "C.UTF-8"})

    def commit(self, files, message="Edit", line="trunk", ok=True):
        write(self.root / line, files)
        self("add", "--force", ".")
        for name in (name for name, data in files.items() if data is None):
            self("delete", f"{line}/{name}")
        said = self("commit", f"--message={message}", ok=ok)
        for words in (("revert", "--recursive", "."), ("cleanup", "--remove-unversioned"), ("update",)):
            self(*words)
        return said


@pytest.fixture
def checkout(svn, tmp_path):
    return Checkout(tmp_path)


def test_each_rules_bad_commit_is_refused_and_a_good_one_recorded(checkout, tmp_path):
    mirror = Repository.init(tmp_path / "mirror")
    checkout.commit(PRODUCT, "Before the hooks")
    (install,) = commands(block_with("docs/vaults.md", "hooks install svn"))
    run(*({"/srv/svn/parts": checkout.server, "/srv/partrev/parts": mirror.root}.get(word, word) for word in install))
    for rule, (files, words) in BAD.items():
        assert f"blocked [{rule}] {words}" in checkout.commit(files, ok=False)
    assert "partrev" not in checkout.commit({**GOOD, ODD_NAME: box()}, ODD_MESSAGE)
    assert [(entry.author, entry.message) for entry in mirror.log()] == [
        ("tester", f"{ODD_MESSAGE}\n\nSubversion: r2"),
        ("tester", "Before the hooks\n\nSubversion: r1"),
    ]
    assert mirror.read(ODD_NAME) == box()

    checkout("copy", "trunk", "branches/try")
    assert "blocked [mass]" in checkout.commit(BAD["mass"][0], line="branches/try", ok=False)
    checkout("copy", "trunk", "branches/try")
    checkout.commit(BAD["released"][0], "ECO-7", line="branches/try")
    assert mirror.resolve("try^") == mirror.resolve("main")
    assert [part.path for part in mirror.show("try").parts] == ["cover.part.toml"]
    checkout("delete", "branches/try")
    checkout("commit", "-m", "Done with it")


def test_warnings_reach_the_user_after_the_commit_and_uninstall_undoes_it(checkout):
    before = sorted((checkout.server / "hooks").iterdir())
    run("hooks", "install", "svn", checkout.server)
    said = checkout.commit({"größe.part.toml": BAD["rebuilds"][0]["new.part.toml"]})
    assert "r1 is committed" in said
    assert r"warning [rebuilds] gr\xf6\xdfe.part.toml" in said
    run("hooks", "uninstall", "svn", checkout.server)
    assert sorted((checkout.server / "hooks").iterdir()) == before


def test_a_commit_is_judged_on_what_it_changes_though_another_lands_meanwhile(checkout, tmp_path):
    policy = b'[released]\nparts = ["cover.part.toml"]\n'
    checkout.commit({"partrev-policy.toml": policy, "cover.part.toml": box(), "notes": b"1", "old/a": b"a"})
    other = tmp_path / "other"
    program("svn", "checkout", checkout.server.as_uri(), other, cwd=tmp_path)
    write(other / "trunk", {"cover.part.toml": box(11), "added": b"new"})
    program("svn", "add", "trunk/added", cwd=other)
    # While the first commit's transaction is open, its hook makes the second before it runs the gate.
    hook = checkout.server / "hooks" / "pre-commit"
    hook.write_text(
        f'#!/bin/sh\nPATH="{os.environ["PATH"]}"\nsvnlook log -t "$2" "$1" | grep -q ECO && exit\n'
        f'svn commit -q --config-dir "{tmp_path}/settings" -m ECO-7 "{other}" || exit\n'
        f'{partrev_in_shell("hooks", "run", "svn-pre-commit", "--svnlook", shutil.which("svnlook"))} -- "$@"\n'
    )
    hook.chmod(0o755)
    checkout("delete", "trunk/old")
    checkout.commit({"notes": b"2"}, "A note")
    assert (checkout.root / "trunk/cover.part.toml").read_bytes() == box(11)
