"""A whole review in a real browser: on a desktop by keyboard alone, and on a phone in dark mode."""

import re
import zipfile

import pytest

from tests.conftest import ROOT
from tests.team.served.conftest import on_sqlite
from tests.team.served.hub import PASSWORD
from tests.viewing.browsing import canvas

THIN, THICK = ((ROOT / "examples" / name).read_bytes() for name in ("bracket.FCStd", "bracket-thicker.FCStd"))


class User:
    """One person at one page. With `keys`, they have no mouse."""

    def __init__(self, page, keys):
        self.page, self._keys = page, keys

    def press(self, role, name, leaves=True):
        control = self.page.get_by_role(role, name=name).first
        self.reach(control)
        if leaves:
            with self.page.expect_navigation():
                self.page.keyboard.press("Enter") if self._keys else control.tap()
            self.settled()
        else:
            self.page.keyboard.press("Enter") if self._keys else control.tap()

    def type(self, label, text):
        self.reach(self.page.get_by_label(label).last)
        self.page.keyboard.type(text)

    def settled(self):
        self.page.wait_for_function("() => document.querySelector('main') && !document.querySelector('progress')")
        self.page.wait_for_load_state()
        assert self.page.evaluate("() => document.documentElement.scrollWidth <= innerWidth")

    @property
    def text(self):
        return " ".join(self.page.inner_text("main").split())

    def reach(self, control):
        if not self._keys:
            return control.focus()
        target = control.element_handle()
        for _ in range(100):
            if target.evaluate("(element) => element.matches(':focus-visible')"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"the Tab key does not reach {control}")


@on_sqlite
@pytest.mark.parametrize("device", ["desktop", "phone"])
def test_from_a_push_to_the_suppliers_download(hub, designer, mailbox, visit, device, tmp_path):
    on_phone, path = device == "phone", f"{device}.FCStd"
    screen = {"width": 375, "has_touch": True, "color_scheme": "dark"} if on_phone else {}

    def user(address):
        made = User(visit(address, **screen), keys=not on_phone)
        made.settled()
        return made

    designer.released({path: THIN})
    designer.push({path: THICK})
    number = designer.run("change", "open", "-m", f"Thicker for the {device}", path, "--json").json["id"]
    hub.set_password("Designer")
    author = user(f"{hub.url}/inbox")
    author.type("Name or e-mail", "Designer")
    author.type("Password", PASSWORD)
    author.press("button", "Sign in")
    author.press("link", f"{number}:")
    author.press("button", "Submit")
    assert "in review" in author.text and "Approve" not in author.text.replace("Approved", "")

    hub.browser("Admin").post("/people", name=device, email=f"{device}@example.com", role="approver")
    approver = user(re.search(r"http://\S+", mailbox.awaited(device, "invitation").get_content())[0])
    approver.type("New password", PASSWORD)
    approver.type("The same again", PASSWORD)
    approver.press("button", "Set it and sign in")
    approver.press("link", f"{number}:")
    assert "Base plate" in approver.text and "10 mm → 12 mm" in approver.text
    page = approver.page
    page.locator(".part").scroll_into_view_if_needed()
    plain = canvas(page, 1)
    if on_phone:
        page.locator("canvas").nth(1).tap()
    else:
        approver.type("Pin it to", "Base plate")
        approver.type("Face", "face")
    face = page.input_value("#pin-face")
    assert face.isdigit() and canvas(page, 1) != plain
    approver.type(re.compile("^Comment"), "This face is <b>machined</b>")
    approver.press("button", re.compile("^Comment"))
    approver.type("Message", "Check the face first")
    approver.press("button", "Reject")
    assert re.search(
        f"{device} commented on a face of .* This face is <b>machined</b> {device} rejected it", approver.text
    )

    author.press("link", "Inbox")
    assert "rejected it: Check the face first" in author.text
    author.press("link", f"{number}:")
    author.page.locator(".part").scroll_into_view_if_needed()
    author.page.wait_for_selector(".pins .badge.comment")
    author.press("button", "a face of", leaves=False)
    assert author.page.input_value("#pin-face") == face
    author.press("button", "Submit")

    approver.press("link", "Inbox")
    approver.press("link", f"{number}:")
    approver.press("link", "The whole report")
    approver.press("link", "Back to")
    approver.press("button", "Approve")
    assert f"Approved by {device} on" in approver.text
    approver.press("button", "Release")
    assert "A → B" in approver.text
    designer.push({path: THIN})
    approver.press("link", "Make a link for a supplier")
    approver.type(re.compile("^Supplier"), "Foundry")
    approver.press("button", "Make a link")

    supplier = user(page.inner_text(".secret"))
    with supplier.page.expect_download() as started:
        supplier.press("link", f"Download {device}_B.zip", leaves=False)
    started.value.save_as(tmp_path / "package.zip")
    with zipfile.ZipFile(tmp_path / "package.zip") as package:
        assert [package.read(name) for name in package.namelist() if name.endswith(path)] == [THICK]
        assert any(name.endswith(".step") for name in package.namelist())
    designer.run("pull")
    assert designer.repository.release_of(path).approver == device


@on_sqlite
def test_the_pages_for_accounts_by_keyboard(hub, mailbox, visit):
    hub.add("Typist", "admin")
    admin = User(visit(f"{hub.url}/account"), keys=True)
    admin.press("link", "I forgot")
    admin.type("Name or e-mail", "Typist")
    admin.press("button", "Mail me a link")
    admin.page.goto(re.search(r"http://\S+", mailbox.awaited("Typist", "invitation").get_content())[0])
    admin.type("New password", PASSWORD)
    admin.type("The same again", PASSWORD)
    admin.press("button", "Set it")
    admin.press("link", "Orders")
    admin.press("link", "Account")
    admin.type(re.compile("^For"), "Laptop")
    admin.press("button", "Make a token")
    hub.tokens["Laptop"] = admin.page.inner_text(".secret")
    assert hub.api("Laptop", "me").status_code == 200
    admin.press("button", "End the token Laptop")
    assert hub.api("Laptop", "me").status_code == 401

    admin.press("link", "People")
    admin.type("Name", "Aaron")
    admin.reach(admin.page.get_by_label("Role").first)
    admin.page.keyboard.type("designer")
    admin.press("button", "Invite")
    assert hub.account("Aaron").role == "designer" and "/password/" in admin.page.inner_text(".secret")
    admin.reach(admin.page.locator("summary").first)
    admin.page.keyboard.press("Enter")
    admin.press("button", "Turn off")
    assert not hub.account("Aaron").active
    admin.press("link", "Account")
    admin.press("button", "Sign out")
    assert "Sign in to partrev" in admin.text
