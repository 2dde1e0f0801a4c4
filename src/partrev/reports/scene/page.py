"""A diff as one web page that needs nothing else."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from markupsafe import Markup

from partrev.model.differences import PartDiff
from partrev.reports.outline import TextTree
from partrev.reports.pages import TEMPLATES, render
from partrev.reports.scene import sketches
from partrev.reports.scene.data import scene_json
from partrev.reports.scene.records import Scene
from partrev.reports.scene.rows import CONSEQUENCE, EDIT, UNCHANGED, TreeRow, rows_of
from partrev.reports.scene.sheets import ComparedPage
from partrev.reports.scene.still import still

_SCRIPTS = ("model.js", "stage.js", "orbit.js", "pins.js", "viewer.js", "start.js")
_SHORT_TREE = 30  # rows


@dataclass
class Section:
    """One file of a page."""

    diff: PartDiff
    text: TextTree | None  # the diff as the terminal shows it
    notes: list[str]
    rows: list[TreeRow]
    level: int  # up to which rows show at first
    data: dict[str, Any] | None  # for the viewer, where there is something to see
    drawings: list[sketches.SketchDrawing]
    volumes: dict[str, float]
    picture: bytes = b""  # for readers without scripts or WebGL
    sheets: Sequence[ComparedPage] = ()  # the changed pages of its drawings

    @classmethod
    def of(cls, scene: Scene, text: TextTree | None = None, *, picture: bool = False) -> "Section":
        """Prepare a scene for the template. `picture` adds a still picture."""
        rows, drawings = rows_of(scene.diff), sketches.drawings_of(scene)
        levels = Counter(row.level for row in rows)
        changed = levels[EDIT] + levels[CONSEQUENCE]
        level = UNCHANGED if len(rows) <= _SHORT_TREE // 2 or not changed else CONSEQUENCE
        level = EDIT if changed > _SHORT_TREE and levels[EDIT] else level
        notes = [f"Not compared: {each}" for each in scene.diff.not_compared] + scene.all_notes()
        if len(drawings) > sketches.MOST:
            notes.append(f"{len(drawings) - sketches.MOST} more changed sketches are not drawn")
        data = None if scene.empty else scene_json(scene)
        volumes = {word: material.volume for word, material in scene.material.items()}
        png = still(scene, (360, 260), bare=True).png() if picture and data else b""
        return cls(scene.diff, text, notes, rows, level, data, drawings[: sketches.MOST], volumes, png)


def diff_page(sections: Sequence[Section], *, whole_text: bool = False) -> str:
    """Write sections as one HTML page, whose policy lets it run its own script and fetch nothing."""
    code = script() if any(section.data for section in sections) else ""
    checksum = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    title = f"{Path(sections[0].diff.path).name} · partrev diff" if len(sections) == 1 else "partrev diff"
    return render("diff.html", sections=sections, title=title, whole_text=whole_text, code=Markup(code), hash=checksum)


@cache
def script() -> str:
    """Give the viewer's JavaScript, three.js included."""
    three = (TEMPLATES / "three" / "three.min.js").read_text(encoding="utf-8")
    ours = "\n".join((TEMPLATES / "viewer" / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    return f'{three}(() => {{\n"use strict";\n{ours}}})();\n'
