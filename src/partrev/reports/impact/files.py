"""An impact as a file to pass on."""

import json
from collections.abc import Callable, Collection
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import is_same_file
from partrev.impact.results import Impact
from partrev.repo.outputs import Output

_ENDINGS = (".html", ".htm", ".md", ".xlsx", ".csv", ".json")


def require_report_file(target: Path, *, force: bool = False) -> Output:
    """Check a report's file before the work is done, and give the output to write."""
    if target.is_dir() or target.suffix.lower() not in _ENDINGS:
        hint = "Name a file that ends in .html, .md, .xlsx, .csv or .json."
        raise PartrevError(f"{target}: not a kind of report that partrev writes", hint)
    return Output(target, force=force)


def require_report_files(targets: Collection[Path], stock: Path | None, *, force: bool) -> list[Output]:
    """Check several reports' files. None may be the stock list."""
    for target in (target for target in targets if stock and is_same_file(target, stock)):
        raise PartrevError(f"{target}: that is the stock list itself", "Give the report another name.")
    return [require_report_file(target, force=force) for target in dict.fromkeys(targets)]


def write_report(
    impact: Impact, target: str | Path | Output, progress: Callable[[str], None] | None = None, *, force: bool = False
) -> None:
    """Write an impact in the form that the file's ending names. Only `force` replaces work that is not committed."""
    from partrev.reports.impact import page, pictures, sheets, text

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
            data = page.impact_html(impact, pictures.pictures_of(impact, progress)).encode()
    output.write(data)
