"""What a change does to a file that partrev cannot read, as far as its STEP export tells."""

from collections.abc import Iterable, Iterator

from partrev.base.words import some
from partrev.impact.results import Affected, Disposition, Impact
from partrev.parts import formats
from partrev.parts.graph import Graph

_TOLD_BY_THE_EXPORT = (
    "verdict",
    "changes",
    "volume",
    "shares",
    "bodies",
    "disposition",
    "advice",
    "remade",
    "same_shape",
)


def take_from_stand_ins(impact: Impact, graph: Graph, *, disposing: bool) -> None:
    """Give each such file the answers of an export that changed with it; or say that nothing is known."""
    parts = {part.path: part for part in impact.changed}
    for part in impact.changed:
        if not (opaque := formats.opaque(part.path)) or part.path not in graph.tree.files:
            continue
        name = graph.stand_in(part.path)
        if (export := parts.get(name)) and export.verdict:
            _take(part, export)
        elif name or opaque.kind != "file":
            lack = f"its export {name} has not changed with it" if name else "it has no STEP export"
            why = opaque.why if opaque.kind == "drawing" or export else f"{opaque.why}, and {lack}"
            impact.not_checked.append(f"{part.path}: {why}")
            if impact.rebuilt:
                part.verdict, part.detail = "not checked", why
                part.disposition = Disposition("unknown", why) if disposing and part.kind == "part" else None


def _take(part: Affected, export: Affected) -> None:
    blank = Affected(export.path, export.via, export.reason)
    for name in _TOLD_BY_THE_EXPORT:
        setattr(part, name, getattr(export, name))
        setattr(export, name, getattr(blank, name))
    part.kind, part.detail = "part", "; ".join(filter(None, (export.detail, f"as {export.path} shows")))
    export.kind, export.detail = "export", ""


def unseen_users(graph: Graph, paths: Iterable[str]) -> Iterator[str]:
    """Name the assemblies and drawings that may use one of these files unseen."""
    asked = {path for path in paths if (opaque := formats.opaque(path)) and opaque.kind in ("part", "assembly")}
    kinds = ((path, formats.opaque(path)) for path in graph.tree.files) if asked else ()
    users = [path for path, opaque in kinds if opaque and opaque.kind in ("assembly", "drawing") and {path} != asked]
    if users:
        yield f"{some(sorted(users), 20)}: partrev cannot read which files {'they use' if users[1:] else 'it uses'}"
