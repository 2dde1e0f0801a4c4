"""The inbox, an order's page, pinned comments, notices and suppliers' links, without a window."""

import io
import json
import re
import zipfile
from html import unescape

from standardwebhooks import Webhook

from partrev import Repository
from partrev.team import review
from tests.hooks.test_webhooks import receiver  # noqa: F401
from tests.repositories import plate
from tests.team.served.conftest import on_sqlite
from tests.team.served.hub import until, words_of
from tests.transcript import run


def pins_on(browser, number):
    return json.loads(unescape(re.search(r'data-pins="([^"]*)"', browser.get("/change-order", id=number).text)[1]))


def faces_of(hub, number, monkeypatch):
    """The names of the faces that are in review, as the viewer numbers them."""
    monkeypatch.chdir(hub.root)
    order = Repository().change_orders().get(number)
    return review.viewed(hub.root, order, order.items[0], lambda _: None)[1].faces


def test_a_review_is_told_to_those_it_concerns(hub, designer, mailbox, receiver):  # noqa: F811
    secret = run("webhooks", "add", "chat", receiver.url, "--on", "review", "--json", cwd=hub.root).json["secret"]
    title = "<b>Größer</b> & more"
    number = designer.submitted({"told.pdf": b"1"}, title)
    mail = mailbox.awaited("Checker", f"Designer submitted {number}: {title}")
    assert f"{hub.url}/change-order?id={number}" in mail.get_content() and mail["from"] == "partrev <cad@example.com>"
    checker, author = hub.browser("Checker"), hub.browser("Designer")
    assert title in checker.text("/inbox") and title not in author.text("/inbox") + hub.browser("Reader").text("/inbox")

    checker.answer(number, "reject", text="Too thin\r\n.\r\nBcc: x@example.com")
    assert "Too thin" in mailbox.awaited("Designer", f"Checker rejected {number}").get_content()
    assert "Checker rejected it: Too thin" in author.text("/inbox") and title not in checker.text("/inbox")
    assert author.answer(number, "submit", branch="main", files={"stock": ("", b"")}).status_code == 303
    checker.answer(number, "approve")
    mailbox.awaited("Designer", f"Checker approved {number}")
    assert "It is approved: release it" in author.text("/inbox")
    assert not mailbox.to("Reader", number) + mailbox.to("Drafter", number) + mailbox.to("Checker", "Checker")

    def told():
        said = (Webhook(secret).verify(*each) for each in receiver.taken)
        return sorted(
            (each["data"]["event"], each["data"]["state"]) for each in said if each["data"].get("order") == number
        )

    until(lambda: len(told()) == 5)
    assert told() == [
        ("approved", "approved"),
        ("opened", "open"),
        ("rejected", "open"),
        *[("submitted", "in review")] * 2,
    ]
    run("webhooks", "remove", "chat", cwd=hub.root)


def test_an_answer_counts_only_for_what_was_shown(hub, designer):
    number, checker = designer.submitted({"swapped.pdf": b"1"}), hub.browser("Checker")
    shown = re.search(r'name="shown" value="(\w+)"', checker.get("/change-order", id=number).text)[1]
    designer.push({"swapped.pdf": b"2"})
    assert "changed after it was submitted" in checker.text("/change-order", id=number.lower())
    designer.run("change", "submit", number)
    (link,) = re.findall('href="(/file[^"]*)"', checker.get("/change-order", id=number).text)
    assert checker.get(unescape(link)).content == b"2"
    for each in (shown, ""):
        answer = checker.answer(number, "approve", shown=each, text="Looks fine")
        assert answer.status_code == 409 and "submitted again after you looked" in words_of(answer)
        assert ">Looks fine</textarea>" in answer.text
    assert designer.state(number) == "in review"


@on_sqlite
def test_a_file_in_review_by_itself_is_answered_from_the_inbox(hub, designer, mailbox):
    designer.push({"single.pdf": b"1"})
    designer.run("release", "submit", "single.pdf")
    mailbox.awaited("Inspector", "Designer submitted single.pdf")
    inspector = hub.browser("Inspector")
    shown = re.search(r'(?s)<b>single.pdf.*?name="shown" value="(\w+)"', inspector.get("/inbox").text)[1]
    assert [inspector.post("/inbox", step="approve", shown=shown).status_code for _ in range(2)] == [303, 404]
    mailbox.awaited("Designer", "Inspector released single.pdf")


def test_a_pinned_comment_follows_its_face_through_renames_and_says_when_it_is_gone(
    hub, designer, mailbox, monkeypatch
):
    number, checker = designer.submitted({"pinned.part.toml": plate()}), hub.browser("Checker")
    (wall,) = (at for at, names in enumerate(faces_of(hub, number, monkeypatch)) if names[0].startswith("bore/"))
    assert checker.answer(number, "comment", feature="bore", face=99, text="No").status_code == 400
    assert checker.answer(number, "comment", feature="none", text="No").status_code == 400
    checker.answer(number, "comment", feature="bore", face=wall, text="Ream <this>")
    checker.answer(number, "comment", feature="plate", text="Too long")
    assert pins_on(checker, number) == [[1, "bore", [wall], "Ream <this>"], [2, "plate", [], "Too long"]]
    assert "Too long" in until(lambda: mailbox.to("Designer", f"commented on {number}")[1:])[0].get_content()

    notch = b'[[feature]]\nname = "notch"\nkind = "box"\nop = "cut"\nsize = [5, 5, 10]\n\n[[feature]]\nname = "pilot"'
    designer.run("mv", "pinned.part.toml", "moved.part.toml")
    designer.push({"moved.part.toml": plate(radius=6).replace(b'[[feature]]\nname = "bore"', notch)})
    designer.run("change", "submit", number)
    (now,) = (at for at, names in enumerate(faces_of(hub, number, monkeypatch)) if names[0].startswith("pilot/"))
    assert now != wall and pins_on(checker, number)[0] == [1, "pilot", [now], "Ream <this>"]

    designer.push({"moved.part.toml": plate().partition(b"\n\n")[0]})
    designer.run("change", "submit", number)
    assert re.search(
        "a face of bore .* Ream <this> That feature is no longer there", checker.text("/change-order", id=number)
    )
    assert pins_on(checker, number)[1][:2] == [2, "plate"]


@on_sqlite
def test_a_pin_follows_a_face_of_a_step_file_by_its_geometry(hub, designer, tmp_path, monkeypatch):
    def exported(text):
        (tmp_path / "source.part.toml").write_bytes(text)
        run("build", "source.part.toml", "-o", "out.step", "--force", cwd=tmp_path)
        return {"pinned.step": (tmp_path / "out.step").read_bytes()}

    def hole():
        ((at, name),) = (
            (at, each[0]) for at, each in enumerate(faces_of(hub, number, monkeypatch)) if "Hole" in each[0]
        )
        return name.partition("/")[0], at

    number, checker = designer.submitted(exported(plate())), hub.browser("Checker")
    feature, wall = hole()
    checker.answer(number, "comment", feature=feature, face=wall, text="Ream")
    designer.push(
        exported(plate(radius=6) + b'[[feature]]\nname = "notch"\nkind = "box"\nop = "cut"\nsize = [5, 5, 10]\n')
    )
    designer.run("change", "submit", number)
    feature, now = hole()
    assert now != wall and pins_on(checker, number) == [[1, feature, [now], "Ream"]]


def test_a_supplier_gets_one_release_and_nothing_else(hub, designer, checker):
    path, versions, links, browser = "supplied.pdf", {"A": b"first", "B": b"second"}, {}, hub.browser("Checker")
    designer.push({path: b"draft", "unrelated.pdf": b"other"})
    designer.run("release", "set", path, "--number", "700-1")
    for letter, data in versions.items():
        part = designer.released({path: data})
        made = browser.post(
            "/suppliers", release=f"{part}@{letter}", supplier=f"Foundry {letter}", days=2, sources="on"
        )
        links[letter] = re.search(r'"secret">(\S+)<', made.text)[1]
    designer.push({path: b"unreleased"})
    assert browser.post("/suppliers", release=f"{part}@C", supplier="Foundry", days=2).status_code == 400
    assert browser.post("/suppliers", release=f"{part}@A", supplier="Foundry", days=999).status_code == 400

    supplier = hub.browser()
    for letter, link in links.items():
        other = {"letter": "AB".replace(letter, ""), "path": "unrelated.pdf", "rev": "HEAD"}
        page, answer = supplier.get(link, **other), supplier.get(f"{link}/download", **other)
        assert re.findall('href="(/[^"]*)"', page.text) == [f"{link.removeprefix(hub.url)}/download"]
        assert hub.root.name not in page.text and f"700-1_{letter}.zip" in answer.headers["content-disposition"]
        with zipfile.ZipFile(io.BytesIO(answer.content)) as package:
            assert {package.read(name) for name in package.namelist() if name.endswith(".pdf")} == {versions[letter]}
        for beside in ("/file", "/%2e%2e/%2e%2e/file", "/download/x"):
            assert supplier.get(link + beside, path=path).headers["location"].startswith("/sign-in")
    assert "Foundry A supplied.pdf, release A (700-1)" in browser.text("/suppliers")

    checker.run("release", "obsolete", f"{path}@A")
    assert "This release is obsolete" in supplier.text(links["A"])
    (first,) = (each for each in hub.team.supplier_links.in_force() if each.supplier == "Foundry A")
    browser.post("/suppliers/withdraw", link=first.hash)
    expired = hub.team.supplier_links.add(part, "B", "Late", "Checker", -1, sources=True)
    for link in (links["A"], f"/package/{expired}", f"/package/{first.hash}"):
        assert supplier.get(link).status_code == supplier.get(f"{link}/download").status_code == 404
    assert first.downloads == 1 and supplier.get(links["B"]).status_code == 200


@on_sqlite
def test_a_kept_page_gives_way_to_what_has_happened_since(hub, designer):
    reader = hub.browser("Reader")
    assert "fresh.pdf" not in reader.text("/") + reader.text("/releases")
    designer.push({"fresh.pdf": b"1"})
    assert "fresh.pdf" in reader.text("/") and "fresh.pdf" not in reader.text("/releases")
    designer.run("release", "submit", "fresh.pdf")
    assert "fresh.pdf" in reader.text("/releases")
    tag = reader.get("/app.js").headers["etag"]
    assert reader.http.get("/app.js", headers={"if-none-match": tag}).status_code == 304
