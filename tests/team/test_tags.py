"""Tags, as an import leaves them, in every copy of history."""

from partrev import Repository
from partrev.repo.layout import open_store
from tests.team.people import Person, founded, opened
from tests.team.test_hostile import forge


def set_tag(root, name, revision):
    with open_store(root) as store:
        store.history.set_ref(f"tag/{name}", revision)


def tags(url):
    with opened(url) as store:
        return store.history.refs("tag/")


def test_tags_are_pushed_pulled_cloned_bundled_and_kept(ann, bob, url, tmp_path):
    first = ann.head
    ann.run("switch", "-c", "side")
    aside = ann.commit({"only-tagged.txt": b"kept"}).id
    ann.run("switch", "main")
    set_tag(ann.root, "v1", first)
    set_tag(ann.root, "old/v0", aside)
    with open_store(ann.root) as store:
        store.history.set_ref("branch/side", None)

    assert ann.run("push", "--json").json["tags"] == ["v1"] and tags(url) == {"v1": first}
    assert "Pushed 1 tag" in ann.run("push", "--all").out
    ann.run("gc", "--remote", "origin")
    ann.run("verify", "--remote", "origin")
    ann.run("bundle", "create", tmp_path / "b.zip", "--remote", "origin")
    bob.run("pull")
    copies = [Repository.clone(source, tmp_path / str(n)) for n, source in enumerate([url, tmp_path / "b.zip"])]
    for copy in (bob.repository, *copies):
        copy.gc()
        assert tags(copy.root) == {"v1": first, "old/v0": aside}
        assert copy.read("only-tagged.txt", "tag/old/v0") == b"kept" and copy.verify().ok


def test_a_tag_is_never_moved(ann, bob, url):
    first = ann.head
    set_tag(ann.root, "v1", first)
    ann.run("push")
    set_tag(bob.root, "v1", second := bob.commit({"a.txt": b""}).id)
    assert "neither was moved" in bob.run("push").err and "neither was moved" in bob.run("pull").err
    assert (tags(url), tags(bob.root)) == ({"v1": first}, {"v1": second})


def test_a_bad_tag_is_left_out_and_named(tmp_path):
    ann = founded(tmp_path, hub := tmp_path / "hub")
    forge(hub, {"../x": b"harm"}, branch="bad")
    with open_store(hub) as store:
        bad = {"path": store.history.ref("branch/bad"), "gone": "0" * 64, "junk": "x", "a b": ann.head}
        store.history.set_ref("branch/bad", None)
    for name, revision in (bad | {"good": ann.head}).items():
        set_tag(hub, name, revision)
    said = ann.run("pull").err
    assert all(f"the tag {name} was left out" in said for name in bad)
    assert tags(Person(tmp_path / "bob", hub).root) == tags(ann.root) == {"good": ann.head}
