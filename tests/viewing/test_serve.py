"""`partrev serve`, as a process of its own."""

import re
import socket

import pytest

from partrev.reports.palette import CLASSES, PLAIN
from partrev.web.repository_view import RepositoryView
from tests.conftest import ROOT
from tests.repositories import Folder, plate
from tests.transcript import refused, run
from tests.viewing.browsing import canvas
from tests.viewing.parts import HOSTILE, NEW, OLD, assembly, where
from tests.viewing.serving import serving

ODD = "pièces/a&b #1.part.toml"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With a release, a merge that is stuck on a conflict, and files that point outside."""
    outside = tmp_path_factory.mktemp("served")
    (outside / "secret.part.toml").write_bytes(plate(4321))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(outside / "cache"))
        made = Folder(outside / "vault")
        repository, top = made.repository, assembly(("b", "bracket.FCStd", (0, 0, 0))).encode()
        made.commit({"bracket.FCStd": OLD.read_bytes(), ODD: plate(), "top.asm.toml": top, "a.html": b"<b>"}, "Start")
        made.commit({"bracket.FCStd": NEW.read_bytes()}, HOSTILE)
        repository.release("bracket.FCStd", number="100-7", description=HOSTILE, author="Tester")
        repository.switch("wide", create=True)
        made.commit({ODD: plate(radius=20)}, "Wide bore")
        repository.switch("main")
        made.commit({ODD: plate(radius=10)}, "Narrow bore")
        assert repository.merge("wide", author="Tester").conflicts
    made.write({"leak.asm.toml": assembly(("s", "../secret.part.toml", (0, 0, 0))).encode()})
    (outside / "secret.scad").write_text("cube(4321);")
    made.write({"leak.scad": f"include <{outside / 'secret.scad'}>\n".encode()})
    (made.root / "link.part.toml").symlink_to(outside / "secret.part.toml")
    return made


@pytest.fixture(scope="module")
def client(folder):
    with serving(folder.root) as started:
        yield started


@pytest.mark.parametrize(
    ("route", "command"),
    [
        ("diff?old=HEAD~2&new=HEAD", "diff HEAD~2 HEAD"),
        ("blame?path=bracket.FCStd", "blame bracket.FCStd"),
        ("where-used?path=bracket.FCStd", "impact bracket.FCStd@HEAD"),
        ("history", "log --all"),
    ],
)
def test_a_route_answers_as_its_command(client, folder, route, command):
    assert client.get(f"/api/{route}").json() == run(*command.split(), "--json", cwd=folder.root).json


def test_the_other_json_routes(client):
    files = {file["path"]: file for file in client.get("/api/parts").json()["files"]}
    assert [files["bracket.FCStd"][key] for key in ("state", "letter", "number")] == ["released", "A", "100-7"]
    assert [each["name"] for each in client.get("/api/branches").json()["branches"]] == ["main", "wide"]
    assert [each["path"] for each in client.get("/api/search?q=100-7").json()["files"]] == ["bracket.FCStd"]
    assert [each["name"] for each in client.get("/api/search?q=BASE+plate").json()["features"]] == ["Pad"]
    assert [each["path"] for each in client.get("/api/search?parameter=radius&low=9").json()["features"]] == [ODD]
    steps = client.get("/api/steps?path=bracket.FCStd&rev=A").json()["steps"]
    assert [step["name"] for step in steps] == ["Pad", "Fillet", "Pad001", "Pocket"]
    assert client.get("/api/releases").json()["events"][-1]["letter"] == "A"
    assert client.get("/api/conflicts").json()["merge"]["conflicts"][0]["id"] == "bore.radius"
    (affected,) = client.get("/api/impact?path=bracket.FCStd&set=Pad.Length=20").json()["affected"]
    assert (affected["path"], affected["verdict"]) == ("top.asm.toml", "changes")
    assert client.get("/file?path=bracket.FCStd&rev=HEAD~2").content == OLD.read_bytes()


def test_every_route_is_in_the_docs(client):
    documented = re.findall(r"^\| `(/[\w/.-]+)", (ROOT / "docs" / "viewing.md").read_text(encoding="utf-8"), re.M)
    assert set(client.get("/api/openapi.json").json()["paths"]) <= set(documented)


def test_it_only_reads_and_only_for_this_computer(client, folder):
    assert {client.request(method, "/api/parts").status_code for method in ("POST", "PUT", "DELETE")} == {405}
    for host in ("parts.test", "127.0.0.1.parts.test", "localhost@parts.test"):
        assert client.get("/api/parts", headers={"Host": host}).status_code == 400
    assert client.get("/api/parts", headers={"Host": "localhost:1"}).status_code == 200
    embedded = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}
    assert client.get("/thumbnail.png?path=bracket.FCStd", headers=embedded).status_code == 403
    assert client.get("/file?path=a.html").headers["content-disposition"].startswith("attachment")


@pytest.mark.parametrize("route", ["/file", "/part", "/api/scene", "/api/diff", "/api/history", "/api/impact"])
def test_no_path_leads_outside(client, folder, route):
    for path in ("../secret.part.toml", str(folder.root.parent / "secret.part.toml"), ".partrev/store.sqlite", "a\0"):
        assert client.get(route, params={"path": path}).status_code in (400, 404)


def test_no_link_leads_outside(client):
    for route in ("/compare", "/api/diff", "/api/impact"):
        answer = client.get(route)
        assert "leak.asm.toml" in answer.text and "leak.scad" in answer.text
        assert '<script class="scene"' not in answer.text
        assert not re.search(r"\b4321\b", answer.text)


def test_an_error_has_a_cause_and_a_hint(client):
    answer = client.get("/api/diff?old=nonesuch")
    assert (answer.status_code, answer.json()["error"]) == (404, "nonesuch: no such revision")
    assert "&lt;b&gt;: no such revision" in client.get("/?rev=<b>").text
    assert client.get("/history?limit=x").status_code == 400


def test_every_link_leads_to_a_page_where_text_stays_text(client):
    waiting, seen = ["/", "/search?q=img"], set()
    for address in waiting:
        answer = client.get(address)
        assert answer.status_code == 200, address
        if "text/html" in answer.headers["content-type"]:
            assert "<img src=x" not in answer.text, address
            for link in re.findall(r'href="(/[^"#]*)', answer.text.replace("&amp;", "&")):
                form = re.sub(r"(rev|old|new|feature)=[^&]*", r"\1", link)  # one of each form, for each file
                waiting += [link] * (form not in seen)
                seen.add(form)
    routes = "history compare revision part replay blame where-used impact releases conflicts file download search"
    assert {address.partition("?")[0] for address in waiting} == {"/", *(f"/{route}" for route in routes.split())}


def test_from_the_parts_to_a_replay(client, visit):
    page = visit(f"{client.base_url}/")
    card = page.locator(".cards a", has_text="bracket.FCStd")
    assert "released A" in card.inner_text()
    card.locator("img").evaluate("(image) => image.decode()")
    assert len(where(card.locator("img").screenshot(), PLAIN)) > 2000
    card.click()
    page.get_by_role("link", name="Replay").click()
    page.wait_for_selector(".replay[aria-busy=false]")
    whole = canvas(page)
    page.fill(".replay input", "1")
    page.wait_for_url("**/*step=1*")
    assert page.inner_text(".replay output") == "1 of 4: Base plate (extrude)"
    assert canvas(page) != whole
    assert client.get("/api/scene?path=bracket.FCStd&until=Pad").json()["meshes"] == [[24, 12, 6]]  # a box


def test_two_revisions_and_a_conflict_in_3d(client, visit):
    page = visit(f"{client.base_url}/history?path=bracket.FCStd")
    page.get_by_role("button", name="Compare").click()
    assert "length 10 mm → 12 mm" in page.locator(".pin").first.text_content()
    page.get_by_role("link", name="Conflicts").click()
    ours, theirs = (len(where(canvas(page, side), CLASSES["C"].colour)) for side in (0, 1))
    assert page.locator(".pane .title").all_text_contents() == ["Ours · main", "Theirs · wide"]
    assert theirs > 1.5 * ours > 150


def test_an_empty_repository(tmp_path):
    with serving(Folder(tmp_path / "vault").root) as client:
        for route in ("/", "/history", "/compare", "/impact", "/releases", "/conflicts", "/search?q=a", "/api/parts"):
            assert client.get(route).status_code == 200, route


def test_it_says_why_it_cannot_start(tmp_path):
    assert "not in a partrev repository" in refused("serve", cwd=tmp_path)
    Folder(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another program is using it" in refused("serve", "--port", taken.getsockname()[1], cwd=tmp_path)


def test_two_releases_of_an_assembly_differ_by_their_pins(tmp_path):
    made = Folder(tmp_path / "vault")
    for radius in (5, 8):
        made.commit(
            {"p.part.toml": plate(radius=radius), "t.asm.toml": assembly(("p", "p.part.toml", (0, 0, 0))).encode()}
        )
        made.repository.release("t.asm.toml", author="Tester")
    (part,) = RepositoryView(made.repository).diff("A", "B", "t.asm.toml")[0].parts
    assert [change.field for change in part.document] == ["Pin"]
