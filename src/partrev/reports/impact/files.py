"""An impact as a file to pass on."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.geometry.results import Body
from partrev.impact.results import Impact
from partrev.repo.outputs import Output

MOST_PICTURES = 6

_MOST_MARKS = 3
_ENDINGS = (".html", ".htm", ".md", ".xlsx", ".csv", ".json")


def require_report_file(target: Path, *, force: bool = False) -> Output:
    """Check a report's file before the work is done, and give the output to write."""
    if target.is_dir() or target.suffix.lower() not in _ENDINGS:
        hint = "Name a file that ends in .html, .md, .xlsx, .csv or .json."
        raise PartrevError(f"{target}: not a kind of report that partrev writes", hint)
    return Output(target, force=force)


def write_report(
    impact: Impact, target: str | Path | Output, progress: Callable[[str], None] | None = None, *, force: bool = False
) -> None:
    """Write an impact in the form that the file's ending names. Only `force` replaces work that is not committed."""
    from partrev.reports.impact import page, sheets, text

    output = target if isinstance(target, Output) else require_report_file(Path(target), force=force)
    match output.file.suffix.lower():
        case ".md":
            data = text.impact_markdown(impact).encode(errors="replace")
        case ".xlsx":
            data = sheets.impact_xlsx(impact)
        case ".csv":
            data = sheets.impact_csv(impact)
        case ".json":
            data = json.dumps(impact.to_json(), indent=2).encode()
        case _:
            data = page.impact_html(impact, pictures_of(impact, progress)).encode()
    output.write(data)


def pictures_of(impact: Impact, progress: Callable[[str], None] | None = None) -> dict[str, bytes]:
    """Draw before and after, as PNG, for the first few parts whose own solids change."""
    pictures: dict[str, bytes] = {}
    for part in sorted(impact.parts, key=lambda part: part.kind != "part"):
        if part.bodies and len(pictures) < MOST_PICTURES:
            if progress:
                progress(f"a picture of {part.path}")
            with suppress(PartrevError):  # the words say all that the picture would
                pictures[part.path] = _picture(*part.bodies)
    return pictures


def _picture(old: list[Body], new: list[Body]) -> bytes:
    from partrev.base.cache import user_cache
    from partrev.diff.faces import compare_bodies
    from partrev.geometry.facets import pieces_of
    from partrev.reports.palette import CLASSES
    from partrev.reports.pictures import Figure, Paint, Panel, picture

    faces, colour, panels = compare_bodies(old, new), CLASSES["C"].colour, []
    shown = [change for change in faces.by_face("new").values() if change.state != "same" and not change.trimmed]
    # A slot in a long part is too small to see, so the first few changes get a numbered mark.
    told = list(dict.fromkeys(change.text for change in shown))[:_MOST_MARKS]
    for title, bodies, changes in (("Before", old, faces.by_face("old")), ("After", new, faces.by_face("new"))):
        marked = {
            at: Paint(colour, change.text if change.text in told else "")
            for at, change in changes.items()
            if change.state != "same" and not change.trimmed
        }
        figures = [
            Figure(pieces, {face: paint for (body, face), paint in marked.items() if body == number})
            for number, pieces in enumerate(pieces_of(bodies, user_cache()))
        ]
        panels.append(Panel(title, figures))
    return picture(panels, legend=[Paint(colour, "what changes")], size=(320, 230)).png()
