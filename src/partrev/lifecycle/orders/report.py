"""The impact of a change order: from each file as it was last released, to the files of the order."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from partrev.base.people import name_of
from partrev.impact.results import Disposition, Heading, Impact
from partrev.impact.stored import impact_from_json
from partrev.lifecycle.orders.order import ChangeOrder, OrderItem, Overruling
from partrev.lifecycle.register import Register
from partrev.lifecycle.snapshot import Snapshot
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.repo.contents import Content
from partrev.repo.trees import revision_tree, stored_tree


def baseline_of(
    snapshot: Snapshot, register: Register, items: Iterable[OrderItem], since: str
) -> dict[str, str | None]:
    """Give the hash of each file from before the change where it differs, or None where there was no such file.

    An item counts as last released, and any other file as the items' last releases pin it. An item that no release
    holds is new, unless the revision `since` has it.
    """
    paths = [item.path for item in items]
    releases = sorted(filter(None, (register.record(path).last for path in paths)), key=lambda each: each.time)
    earlier = revision_tree(snapshot.root, since).files if since else {}
    then = {path: (path, earlier.get(path)) for path in paths}  # by the path that it has now
    then |= {register.path_now(pin.part, pin.path): (pin.path, pin.file) for each in releases for pin in each.pins}
    then |= {path: (last.path, last.file) for path in paths if (last := register.record(path).last)}
    files: dict[str, str | None] = {**dict.fromkeys(then), **dict(then.values())}
    return {path: file for path, file in files.items() if file != snapshot.tree.files.get(path)}


def trees_of(root: Path, revision: str, baseline: Mapping[str, str | None]) -> tuple[FileTree, FileTree]:
    """Give the files before and after the change.

    A file outside the order that uses a new one has no old state either. It counts as new if the change reaches it
    by another way too, and is left out of both if not.
    """
    graph = Graph(new := revision_tree(root, revision))
    absent = [path for path, file in baseline.items() if file is None]
    direct = [path for path in graph.walk(absent, deep=False) if path not in baseline]
    outside = {*direct, *graph.walk(direct)} - baseline.keys()
    reached = graph.walk(path for path, file in baseline.items() if file) if outside else {}
    new = replace(new, files={path: file for path, file in new.files.items() if path not in outside or path in reached})
    old = stored_tree(
        root, {path: Content(file, "file") for path, file in baseline.items() if file}, "what was released"
    )
    return new.taking({*baseline, *outside}, old), new


def held_impact(root: Path, order: ChangeOrder) -> Impact:
    """Give the impact that was worked out when an order was submitted."""
    held = order.submission
    assert held
    impact = impact_from_json(held.impact)
    impact.trees = lambda: trees_of(root, held.revision, held.baseline)
    return for_order(impact, order, root)


def for_order(impact: Impact, order: ChangeOrder, root: Path) -> Impact:
    """Put an impact under the order's name, with its approvers' own decisions in the place of ours."""
    submitted = next((each for each in reversed(order.events) if each.event == "submitted"), None)
    event = submitted if submitted and order.submission else order.opener
    terms = order.terms
    facts = {
        "Reason": terms.reason,
        "Takes effect": terms.effectivity,
        "State": order.state + (f"; it awaits {', '.join(order.awaited)}" if order.state == "in review" else ""),
        "Approved by": "; ".join(
            f"{name_of(each.by)} ({', '.join(filter(None, (each.role, each.time[:10])))})"
            for each in order.approvals
            if not order.changed_since
        ),
    }
    authors = tuple(dict.fromkeys(map(name_of, (order.opener.author, event.author))))
    impact.heading = Heading(
        root.name, f"{order.id}: {terms.title}", authors, event.time[:10], {k: v for k, v in facts.items() if v}
    )
    impact.title = impact.heading.change
    for part in impact.parts:
        part.released_as = order.letters.get(part.path, part.released_as)
    for overruling in order.overrulings if not order.changed_since else ():
        _overrule(impact, overruling)
    return impact


def _overrule(impact: Impact, decision: Overruling) -> None:
    def decided(ours: Disposition | None) -> Disposition:
        instead = f", in place of “{ours.action}”" if ours and ours.action != decision.action else ""
        return Disposition(decision.action, f"decided by {name_of(decision.by)}{instead}: {decision.reason}")

    places = [at for at, batch in enumerate(impact.stock) if batch.path == decision.path]
    for at in places if decision.batch is None else [places[decision.batch - 1]]:
        impact.stock[at] = replace(impact.stock[at], disposition=decided(impact.stock[at].disposition))
    for part in impact.parts if decision.batch is None else ():
        if part.path == decision.path:
            part.disposition = decided(part.disposition)
