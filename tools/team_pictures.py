"""Takes the pictures of docs/server.md from a real server, with the stand of docs/changes.md. It needs FreeCAD.

python -m tools.team_pictures                 # the manual's
python -m tools.team_pictures --all FOLDER    # every page: on a desktop and a phone, light and dark
"""

import argparse
import os
import re
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.conftest import ROOT
from tests.impact.versions import make
from tests.manual import block_with, blocks
from tests.team.served.hub import Hub
from tests.viewing.browsing import canvas
from tests.viewing.conftest import FLAGS

PEOPLE = {"Designer": "designer", "Checker": "approver", "Inspector": "approver", "Buyer": "reader", "Admin": "admin"}
ORDER = "/change-order?id=ECO-2"


def set_the_scene(hub, folder):
    """ECO-1 is released, and ECO-2 is in review."""
    for name, role in PEOPLE.items():
        hub.add(name, role)
    designer = hub.clone("Designer", folder / "parts")
    make(os.environ.get("PARTREV_FREECAD", "freecadcmd"), ROOT / "examples" / "make_stand.py", designer.root)
    designer.push({"partrev-policy.toml": blocks("docs/changes.md", "toml")[0].encode()}, "Draw the stand")
    designer.run("change", "open", "-m", "First release", "stand.FCStd")
    designer.run("change", "submit", "ECO-1")
    for name in ("Checker", "Inspector"):
        hub.api(name, "change/approve", number="ECO-1")
    designer.run("change", "release", "ECO-1")
    designer.run("change", "open", "-m", "Thinner plate", "--reason", "It saves weight", "plate.FCStd")
    shutil.copytree(folder / "thinner", designer.root, dirs_exist_ok=True)
    designer.push({}, "ECO-2: make the plate 8 mm thick")
    (folder / "stock.csv").write_text(block_with("docs/changes.md", "Rework cost,Owner"))
    designer.run("change", "submit", "ECO-2", "--stock", folder / "stock.csv")
    designer.run("lock", "lid.FCStd", "-m", "New chamfer")
    designer.push({"notes.pdf": b"%PDF"})
    designer.run("release", "submit", "notes.pdf", "-m", "For the shop")


def opened(browser, hub, name, address, width=1200, scheme="light"):
    context = browser.new_context(
        viewport={"width": width, "height": 760}, color_scheme=scheme, reduced_motion="reduce"
    )
    cookie = next(iter(hub.browser(name).http.cookies.jar))
    context.add_cookies([{"name": cookie.name, "value": cookie.value, "url": hub.url}])
    page = context.new_page()
    page.set_default_timeout(120_000)
    page.goto(hub.url + address)
    page.wait_for_selector("progress", state="detached")
    page.wait_for_load_state()
    if page.locator("canvas").count():
        page.locator(".part").scroll_into_view_if_needed()
        canvas(page, 1)
    return page


def comment(page):
    page.locator("canvas").nth(1).click()
    page.fill("textarea >> nth=0", "The lid sits here. Is 8 mm stiff enough?")
    with page.expect_navigation():
        page.click("button[value=comment]")


def every_page(hub):
    """Who looks at each, and its address."""
    checker = hub.browser("Checker")
    release = re.search(r'value="(\w+@A)"[^>]*>stand', checker.get("/suppliers").text)[1]
    made = checker.post("/suppliers", release=release, supplier="North shop", days=14, sources="on")
    return {
        "sign-in": (None, "/sign-in"),
        "forgot": (None, "/forgot"),
        "password": (None, "/password/" + hub.team.credentials.issue(hub.account("Buyer"), "link")),
        "expired": (None, "/package/0"),
        "package": (None, re.search(r"/package/\w+", made.text)[0]),
        "inbox": ("Checker", "/inbox"),
        "orders": ("Buyer", "/change-orders"),
        "order": ("Checker", ORDER),
        "drawing": ("Checker", ORDER + "&path=plate-drawing.FCStd"),
        "assembly": ("Checker", ORDER + "&path=stand.FCStd"),
        "released": ("Designer", "/change-order?id=ECO-1"),
        "report": ("Buyer", "/change-order/report?id=ECO-2"),
        "account": ("Admin", "/account"),
        "people": ("Admin", "/people"),
        "suppliers": ("Checker", "/suppliers"),
        "forbidden": ("Buyer", "/people"),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", type=Path, metavar="FOLDER")
    target = parser.parse_args().all
    with tempfile.TemporaryDirectory() as temporary, Hub(Path(temporary, "stand")) as hub, sync_playwright() as own:
        set_the_scene(hub, Path(temporary))
        browser = own.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        comment(opened(browser, hub, "Inspector", ORDER))
        if not target:
            page = opened(browser, hub, "Checker", ORDER)
            top = page.evaluate("() => document.querySelector('.part').offsetTop") - 8
            height = page.evaluate("() => document.documentElement.scrollHeight") - top - 20
            for name, (y, size) in {"summary": (0, top), "review": (top, height)}.items():
                clip = {"x": 0, "y": y, "width": 1200, "height": size}
                page.screenshot(path=ROOT / "docs" / f"server-{name}.png", full_page=True, clip=clip)
            return
        for name, (person, address) in every_page(hub).items():
            for width, scheme in ((1200, "light"), (1200, "dark"), (375, "light"), (375, "dark")):
                page = opened(browser, hub, person, address, width, scheme)
                page.screenshot(path=target / f"{name}-{width}-{scheme}.png", full_page=True)
                page.context.close()


if __name__ == "__main__":
    main()
