"""Reading the viewer's canvas."""

import base64

import numpy as np

from tests.viewing.parts import where


def canvas(page, side=0):
    """As PNG, once the viewer has drawn."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.wait_for_selector(".part[aria-busy=false]")
    return base64.b64decode(page.locator("canvas").nth(side).evaluate("(c) => c.toDataURL()").partition(",")[2])


def click_on(page, colour, side=0):
    """At the middle of the pixels of that colour."""
    pixels = where(canvas(page, side), colour)
    x, y = pixels[np.argmin(((pixels - pixels.mean(axis=0)) ** 2).sum(axis=1))]
    page.locator("canvas").nth(side).click(position={"x": int(x), "y": int(y)})
