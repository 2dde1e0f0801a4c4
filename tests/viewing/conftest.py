import shutil

import pytest

FLAGS = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"),
    *("--no-first-run", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"),
]


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("no Chromium: put chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """Opens a page. The test fails if that asks for anything from elsewhere, logs an error or raises a dialog."""
    contexts, faults = [], []

    def opened(address, width=1100, **options):
        contexts.append(
            chromium.new_context(viewport={"width": width, "height": 700}, reduced_motion="reduce", **options)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        own = "/".join(address.split("/")[:3]) + "/" if address.startswith("http") else address.partition("#")[0]
        page.on("request", lambda sent: sent.url.startswith((own, "data:")) or faults.append(f"request {sent.url}"))
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(f"dialog {dialog.message}"), dialog.dismiss()))
        page.goto(address)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not faults
