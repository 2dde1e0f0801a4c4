"""What people come to the browser for, over a part that was released twice, renumbered, branched and renamed."""

import html
import re
import zipfile
from contextlib import nullcontext
from datetime import datetime, timedelta, timezone
from io import BytesIO

import pytest

from partrev import Repository
from tests.repositories import Folder, plate
from tests.viewing.parts import OLD, assembly
from tests.viewing.serving import serving

PART, TOP = "base.part.toml", "top.asm.toml"
USING = assembly(("p", "plate.part.toml", (0, 0, 0))).encode()
IN_CALIFORNIA = datetime(2025, 3, 1, 9, 30, tzinfo=timezone(timedelta(hours=-8)))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str((outside := tmp_path_factory.mktemp("jobs")) / "cache"))
        made = Folder(outside / "vault")
        repository, path = made.repository, "plate.part.toml"
        repository.configure("user.name", "Tester")
        files = {path: plate(radius=2), TOP: USING, "bracket.FCStd": OLD.read_bytes(), "motor.SLDPRT": b"?"}
        made.commit(files, "Start", time=IN_CALIFORNIA)
        repository.release(path, number="100-7")
        repository.release(TOP, number="900")
        made.commit({path: plate(radius=3)}, "Open the bore")
        made.commit({"notes.txt": b"none"}, "Take notes")
        repository.set_fields(path, number="200-9")
        orders = repository.change_orders()
        number = orders.open("Clearance for the shaft", path).id
        orders.submit(number), orders.approve(number), orders.release(number)
        repository.switch("wide", create=True)
        for author, message, data in (("Ben", "Wide bore", plate(radius=20)), ("Cy", "Longer", plate(120, 20))):
            made.write({path: data})
            repository.commit(message, author=author)
        repository.switch("main")
        made.commit({path: None, PART: plate(radius=3), TOP: USING.replace(b"plate.", b"base.")}, "Rename")
        made.commit({PART: plate(radius=4), path: b'[[feature]]\nname = "a"\nkind = "sphere"\nradius = 1\n'}, "Narrow")
        Repository.clone(made.root, outside / "bare", bare=True)
        assert repository.merge("wide").conflicts
    return made


@pytest.fixture(scope="module")
def client(folder):
    with serving(folder.root) as started:
        yield started


def links(answer):
    found = re.findall(r'<a [^>]*?href="([^"]*)"[^>]*>([^<]*)</a>', answer.text)
    return {html.unescape(words): html.unescape(address) for address, words in found}


def downloads(client, address):
    answers = [client.get(to) for words, to in links(client.get(address)).items() if words.startswith("Download")]
    return {each.headers["content-disposition"].partition("''")[2]: each.content for each in answers}


@pytest.mark.parametrize("address", [f"/releases?path={PART}", f"/compare?path={PART}&old=A&new=B"])
def test_each_release_has_its_own_download(client, address):
    assert downloads(client, address) == {"100-7_A.part.toml": plate(radius=2), "200-9_B.part.toml": plate(radius=3)}


def test_an_assembly_comes_with_what_it_pinned_and_the_head_is_not_called_a_release(client):
    (data,) = downloads(client, f"/part?path={TOP}&rev=A").values()
    assert zipfile.ZipFile(BytesIO(data)).read("files/plate.part.toml") == plate(radius=2)
    assert "(not released)" in client.get(f"/part?path={PART}").text
    assert client.get(f"/download?path={PART}").status_code == 404


def test_a_release_shows_and_is_found_by_the_number_that_it_had(client):
    assert "100-7" in client.get(f"/part?path={PART}&rev=A").text
    found = client.get("/api/search?q=100-7").json()
    assert [(each["number"], each["letter"]) for each in found["releases"]] == [("100-7", "A")]
    compared = client.get(links(client.get(f"/releases?path={PART}"))["Compare with A"])
    assert "radius 2 mm → 3 mm" in compared.text


def test_links_from_a_letter_keep_the_moment(client):
    """The part's own letter A is of other bytes, and another file has its old name now."""
    used = links(client.get(f"/where-used?path={TOP}&rev=B"))["plate.part.toml"]
    assert downloads(client, used) == {"200-9_B.part.toml": plate(radius=3)}
    users = client.get(f"/api/where-used?path={PART}&rev=A").json()["affected"]
    assert [each["path"] for each in users] == [TOP]
    assert "release A" in client.get(links(client.get(used))["History"]).text


@pytest.mark.parametrize("place", ["vault", "bare"])
def test_letters_work_in_every_address(folder, client, place):
    routes = ("part", "replay", "history", "blame", "where-used", "releases", "revision", "file", "thumbnail.png")
    addresses = [f"/{route}?path={PART}&rev=A" for route in (*routes, "api/scene", "api/steps", "api/blame")]
    ends = ("old=A", "old=A&new=B", "old=B&new=HEAD")
    addresses += [f"/{route}?path={PART}&{end}" for route in ("compare", "impact") for end in ends]
    addresses += [f"/impact?path={PART}&old=A&set=bore.radius=9", "/compare", "/impact", "/conflicts"]
    with serving(folder.root.parent / "bare") if place == "bare" else nullcontext(client) as asked:
        assert [address for address in addresses if asked.get(address).status_code != 200] == []


def test_the_search_finds_holes_however_they_were_made_and_change_orders(client):
    for asked in ("kind=hole&low=3&high=10", "kind=holes&parameter=radius&low=1.5&high=5"):
        found = client.get(f"/api/search?{asked}").json()
        assert [(each["path"], each["name"]) for each in found["features"]] == [
            (PART, "bore"),
            ("bracket.FCStd", "Pocket"),
        ]
        assert list(found["reasons"].values()) == ["partrev cannot read SOLIDWORKS files"]
    for words in ("shaft", "eco 01"):
        address = links(client.get(f"/search?q={words}"))["ECO-1: Clearance for the shaft"]
        assert "Download 200-9 B" in client.get(address).text


def test_a_history_has_branches_letters_and_zones(client, visit):
    page = visit(f"{client.base_url}/history?path={PART}")
    rows = {
        row.locator("a").first.inner_text(): (row.locator(".pill").all_inner_texts(), row.locator(".on").inner_text())
        for row in page.locator(".history tr:has(a)").all()
    }
    assert rows == {
        "Narrow": (["main"], "on main"),
        "Rename": ([], "on main"),
        "Longer": (["wide"], "on wide"),
        "Wide bore": ([], "on wide"),
        "Open the bore": (["release B"], "on main, wide"),
        "Start": (["release A"], "on main, wide"),
    }
    assert page.locator("time").last.inner_text() == "2025-03-01 09:30 UTC-08:00"


def test_a_conflict_names_who_made_it_and_shows_only_what_is_at_stake(client):
    text = client.get("/conflicts").text
    assert re.search(r"Ours: main.*Narrow.*Tester.*Theirs: wide.*Wide bore.*Ben", text, re.S)
    assert "radius 4 mm → 20 mm" in text and "120 mm" not in text and "Longer" not in text


def tab_to(page, selector):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def test_a_what_if_by_keyboard_on_a_phone_in_the_dark(client, visit):
    page = visit(f"{client.base_url}/part?path={PART}", width=375, color_scheme="dark")
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(20, 24, 30)"
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    for name, typed in (("plate.size[0]", "130"), ("bore.radius", "1/4 in")):
        tab_to(page, f'[name="to:{name}"]')
        page.keyboard.type(typed)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    filled = [field.input_value() for field in page.locator("[name=set]").all()]
    assert filled == ["plate.size[0]=130 mm", "bore.radius=1/4 in", ""]
    assert all(words in page.inner_text(".impact") for words in ("130 mm", "6.35 mm"))


@pytest.mark.parametrize(
    ("route", "fields", "cause"),
    [
        ("/impact", {"path": PART, "set": ["bore.radius=9", "bore.width=3"]}, "width"),
        ("/impact", {"path": PART, "new": "wide", "set": ["bore.radius=9"]}, "New names a second"),
        ("/impact", {"set": ["bore.radius=9"]}, "needs the file"),
        ("/compare", {"path": PART, "old": "A", "new": "K"}, "no such release"),
        ("/search", {"kind": "hole", "low": "wide"}, "not a number"),
        ("/", {"rev": "nonesuch"}, "no such revision"),
    ],
)
def test_a_mistake_keeps_the_form_and_no_field_is_ignored(client, route, fields, cause):
    answer = client.get(route, params=fields)
    assert answer.status_code in (400, 404) and cause in answer.text
    for name, values in fields.items():
        for value in [values] if isinstance(values, str) else values:
            assert re.search(rf'name="{name}"[^>]* value="{re.escape(value)}"', answer.text)
