"""Building a part, and exporting its solids."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.files import require_place
from partrev.geometry.results import Build
from partrev.geometry.worker.messages import DEFAULT_TIMEOUT, Request
from partrev.parts.build import run_build, spelt_settings
from partrev.parts.drawing import ENDINGS, drawing_file
from partrev.parts.opening import in_usual_form, inputs_of
from partrev.parts.part_source import PartSource
from partrev.repo.outputs import Output, export_kind
from partrev.repo.part_arguments import open_part


def build(
    part: str | Path | PartSource,
    settings: Iterable[str] | Mapping[str, float | str] = (),
    *,
    output: str | Path | None = None,
    until: str | None = None,
    page: str | None = None,
    cache: bool = True,
    timeout: float = DEFAULT_TIMEOUT,
    tolerance: float = 0.01,
    one_by_one: bool = False,
    force: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Build:
    """Build a file, or PATH@REV. A feature that fails is in the result; bad input raises PartrevError.

    `settings` are edits for this build alone: ["Pad.Length=12"] or {"Pad.Length": 12}. `output` is written only if
    nothing fails, and `tolerance` is a mesh's greatest error in mm. `timeout` is in seconds for each feature.
    `one_by_one` is the plain replay that every other must equal: no cache, batches or patches.
    Only with `force` does the output replace an input, or work that is not committed.
    An output in .pdf, .svg or .dxf is the file's drawing, or one `page` of it, by the CAD program that the user named.
    """
    source = in_usual_form(open_part(part))
    target = None if output is None else Path(output)
    if target and target.suffix.lower() in ENDINGS:
        return _draw(source, spelt_settings(settings), target, page, force)
    if page is not None:
        raise PartrevError("a page is written only as a drawing", "Name an output that ends in .pdf, .svg or .dxf.")
    kind = export_kind(target, source.path) if target else ""
    out = Output(target, force=force) if target else None
    request = Request(until, timeout=timeout, tolerance=tolerance, plain=one_by_one, export=kind)
    built, outcome = run_build(source, settings, request, cache and not one_by_one, progress)
    if out is None or built.errors:
        return built
    if outcome.exported is None:
        raise PartrevError("it has no solid to write", "Build it without -o to see what it holds.", path=source.path)
    out.refuse_if_among(inputs_of(source))
    out.write(outcome.exported)
    return replace(built, output=target)


def _draw(source: PartSource, settings: list[str], target: Path, page: str | None, force: bool) -> Build:
    require_place(target)
    out = Output(target, force=force)
    data, pages = drawing_file(source, target.suffix.lower(), page, settings)
    out.refuse_if_among(inputs_of(source))
    out.write(data)
    return Build(source.path, (), (), (), (), {}, {}, 0, (), target, pages=tuple(pages))
