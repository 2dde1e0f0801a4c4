"""Pages and JSON as responses."""

import json
from dataclasses import asdict, is_dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from partrev.parts import formats
from partrev.reports import pages

TEMPLATES = Path(__file__).parent / "templates"


class Json(JSONResponse):
    """A response of JSON in ASCII, since a path may hold bytes that are no character."""

    def render(self, content: Any) -> bytes:
        return json.dumps(content, default=_plain, allow_nan=False, separators=(",", ":")).encode()


def attachment(name: str, data: bytes) -> Response:
    """Answer with a file to save."""
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"}
    return Response(data, headers=headers, media_type="application/octet-stream")


def when(time: datetime | str) -> str:
    """Write a time with its zone, which is that of whoever made it: "2025-03-01 09:30 UTC+02:00"."""
    return f"{datetime.fromisoformat(time) if isinstance(time, str) else time:%Y-%m-%d %H:%M %Z}"


def url(route: str, /, **values: object) -> str:
    """Write the address of a route. Values that are None or empty are left out."""
    given = {name: value for name, value in values.items() if value not in (None, "")}
    return f"{route}?{urlencode(given, doseq=True, safe='/', errors='surrogateescape')}" if given else route


def page(request: Request, template: str | jinja2.Template, status: int = 200, /, **values: Any) -> Response:
    """Answer with a template, filled in."""
    shared = {"name": request.app.state.view.root.name, "route": request.url.path, "asked": request.query_params}
    shared["is_bare"] = request.app.state.view.is_bare
    text = environment().get_template(template).render(shared | values, more_links=request.app.state.more_links)
    return HTMLResponse(text.encode(errors="replace"), status)


@cache
def environment() -> jinja2.Environment:
    """Give the Jinja environment of the app's templates."""
    made = pages.environment().overlay(loader=jinja2.FileSystemLoader([TEMPLATES, pages.TEMPLATES]))
    made.globals = {**made.globals, "url": url, "is_part": formats.format_of}
    made.filters = {**made.filters, "when": when}
    return made


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    if is_dataclass(value) and not isinstance(value, type):
        return value.to_json() if hasattr(value, "to_json") else asdict(value)
    raise TypeError(f"{type(value).__name__} is not JSON")
