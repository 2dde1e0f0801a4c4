"""With the real Subversion, which gives its hooks no environment."""

import os

import pytest

from partrev import Repository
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
