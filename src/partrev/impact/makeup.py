"""Changes that leave a part's shape alone, and still make it another part: its material, threads and tolerances."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from partrev.base.errors import PartrevError
from partrev.base.words import some
from partrev.impact.reach import Reach
from partrev.impact.results import Affected, Disposition, Impact
from partrev.parts import formats
from partrev.parts.materials import material_of, threads_of
from partrev.parts.sidecar import is_sidecar, parts_annotated_by
from partrev.parts.tree_documents import TreeDocuments


def remade(
    old: tuple[TreeDocuments, str],
    new: tuple[TreeDocuments, str],
    solids: Iterable[tuple[str, str]],
    labels: Mapping[str, str],
) -> Iterator[Disposition]:
    """Give what each such change does to the stock. `solids` pairs the old names with the new."""
    try:
        documents = [version.open(path) for version, path in (old, new)]
    except PartrevError:  # its build has failed too, and says why
        return
    if not (documents[0] and documents[1]):
        return
    models, solids = (documents[0].model, documents[1].model), list(solids)
    sources = [version.tree.part(path) for version, path in (old, new)]
    # A file without a history is built from a model that holds nothing but its shape.
    described = [model if formats.of(new[1]).dialect.has_history else None for model in models]
    if old[0].tree.files[old[1]] != new[0].tree.files[new[1]] and (demands := formats.of(new[1]).new_demands(*sources)):
        yield Disposition("unknown", f"it has to be inspected again, for {some(demands, 3, '; ', '; and ')}")
    for names in solids:
        of = f" of {labels.get(names[1], names[1])}" if solids[1:] else ""
        was, now = (material_of(*side).name for side in zip(sources, described, names, strict=True))
        if was.casefold() != now.casefold():
            yield _material(was, now, of)
        before, after = (threads_of(*side) for side in zip(models, names, strict=True))
        for hole in (hole for hole in after if before.get(hole, after[hole]) != after[hole]):
            change = f"from {before[hole] or 'none'} to {after[hole] or 'none'}"
            yield Disposition("scrap", f"the thread of {labels.get(hole, hole)} changes {change}")


def remade_by_sidecars(impact: Impact, reach: Reach, *, disposing: bool) -> list[Affected]:
    """Give the parts whose sidecar names another material, and that were not rebuilt for any other change."""
    known, added = {part.path: part for part in impact.parts}, []
    for sidecar in (part.path for part in impact.changed if is_sidecar(part.path)):
        for path in (
            path for path in parts_annotated_by(sidecar, reach.new.tree.files) if path in reach.old.tree.files
        ):
            part = known.get(path) or Affected(path, (sidecar,), f"is annotated by {sidecar}", causes=(sidecar,))
            found = list(remade((reach.old, path), (reach.new, path), [("", "")], {}))
            if found and part.verdict in (None, "same"):
                part.verdict, part.same_shape, part.detail = "changes", True, ""
                part.remade, part.disposition = (found[0].reason,), found[0] if disposing else None
                added += [] if path in known else [part]
    return added


def _material(was: str, now: str, of: str) -> Disposition:
    if was and now:
        return Disposition("scrap", f"the material{of} changes from {was} to {now}")
    if now:
        return Disposition("unknown", f"the material{of} is now {now}, and the earlier version names none")
    return Disposition("unknown", f"the material{of} was {was}, and is no longer named")
