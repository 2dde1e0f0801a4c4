"""The JSON routes, and the files that pages load."""

from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Annotated

from fastapi import APIRouter, Query, Response

from partrev.impact.where_used import dependents
from partrev.lifecycle.package import download, released_name
from partrev.parts import formats
from partrev.reports.scene.data import scene_json
from partrev.reports.scene.page import script
from partrev.reports.viewing import part_picture
from partrev.reports.viewing.scenes import part_scene
from partrev.web.repository_view import NotFoundError, TheView
from partrev.web.responses import TEMPLATES, Json, attachment
from partrev.web.search import search

Limit = Annotated[int, Query(ge=1, le=100_000)]
Settings = Annotated[list[str] | None, Query(alias="set")]

router = APIRouter()


def given(settings: Iterable[str] | None) -> list[str]:
    """Keep the settings that are not blank, since a form sends its empty fields too."""
    return [setting.strip() for setting in settings or () if setting.strip()]


@router.get("/api/parts")
def parts(view: TheView, rev: str = "HEAD") -> Response:
    """Every file of a revision, with its release state."""
    return Json({"revision": view.revision(rev), "files": view.files(rev)})


@router.get("/api/search")
def found(view: TheView, q: str = "", kind: str = "", parameter: str = "", low: str = "", high: str = "") -> Response:
    """All that holds every one of the words; or features by kind and size."""
    return Json(search(view, q, kind, parameter, low, high))


@router.get("/api/branches")
def branches(view: TheView) -> Response:
    """Local and remote branches."""
    return Json({"branches": view.repository.branches(remote=True)})


@router.get("/api/history")
def history(view: TheView, path: str = "", limit: Limit = 200) -> Response:
    """The revisions of every branch, newest first."""
    return Json({"revisions": view.log(path, limit)})


@router.get("/api/diff")
def diff(view: TheView, old: str = "HEAD", new: str = "", path: str = "") -> Response:
    """As `diff --json`. Without `new`, to the working copy."""
    return Json(view.diff(old, new, path)[0])


@router.get("/api/steps")
def steps(view: TheView, path: str, rev: str = "HEAD") -> Response:
    """A part's operations, in the order in which they build it."""
    source = view.part(path, rev)
    features = formats.of(source.path).steps(source.reading.model)
    return Json({"steps": [{"name": each.name, "label": each.title, "kind": each.kind} for each in features]})


@router.get("/api/scene")
def scene(view: TheView, path: str, rev: str = "HEAD", until: str = "") -> Response:
    """The meshes that the viewer draws, of the whole part or up to one step. Their form may change."""
    source = view.part(path, rev)
    with view.kernel:
        return Json(scene_json(part_scene(source, until or None)))


@router.get("/api/blame")
def blame(view: TheView, path: str, rev: str = "HEAD", feature: str = "") -> Response:
    """As `blame --json`."""
    moment = view.moment(path, rev)
    return Json(view.repository.blame(moment.path, feature or None, revision=moment.revision))


@router.get("/api/releases")
def releases(view: TheView, path: str = "") -> Response:
    """The release events of one part or of all, oldest first."""
    return Json({"events": view.repository.release_events(view.inside(path) or None)})


@router.get("/api/where-used")
def where_used(view: TheView, path: str, rev: str = "HEAD") -> Response:
    """As `impact PATH --json`: all that depends on a file."""
    graph, path = view.graph(path, rev)
    return Json(dependents(graph, path))


@router.get("/api/impact")
def impact(
    view: TheView, old: str = "HEAD", new: str = "", path: str = "", settings: Settings = None, rebuild: bool = True
) -> Response:
    """As `impact --json`: between two revisions, of the working copy, or of settings in one file."""
    return Json(view.impact(old, new, path, given(settings), rebuild))


@router.get("/api/conflicts")
def conflicts(view: TheView) -> Response:
    """The merge in progress, or null."""
    return Json({"merge": view.repository.merge_in_progress()})


@router.get("/file")
def file(view: TheView, path: str, rev: str = "HEAD") -> Response:
    """The committed bytes, as a download."""
    moment = view.moment(path, rev)
    name = released_name(moment.release) if moment.release and moment.lettered else PurePosixPath(moment.path).name
    return attachment(name, view.part(path, rev).data)


@router.get("/download")
def released_files(view: TheView, path: str, rev: str = "HEAD") -> Response:
    """A release under its number and letter: its file, or a zip of that and all that it pins."""
    if (release := view.moment(path, rev).release) is None:
        raise NotFoundError(
            f"{path}@{rev}: these bytes are not released", "The part's Releases page lists its letters."
        )
    return attachment(*download(view.root, release))


@router.get("/thumbnail.png")
def thumbnail(view: TheView, path: str, rev: str = "HEAD") -> Response:
    """A small picture of a part."""
    source = view.part(path, rev)
    with view.thumbnails:
        png = part_picture(source, (240, 180), bare=True).png()
    keep = "private, max-age=86400" if rev == source.revision else "no-cache"
    return Response(png, headers={"Cache-Control": keep}, media_type="image/png")


@router.get("/app.js", include_in_schema=False)
def code() -> Response:
    ours = "".join((TEMPLATES / name).read_text(encoding="utf-8") for name in ("replay.js", "what_if.js"))
    return Response(script() + ours, media_type="text/javascript")
