"""The indexed tree of a part."""

from typing import Any

from partrev.diff.words import Words
from partrev.model.dialects import dialect_of
from partrev.model.feature import Model
from partrev.model.tree import TreeIndex
from partrev.reports.outline import TextTree

DEEPEST = 40  # a long chain of booleans is indented no further


def tree_rows(model: Model) -> list[dict[str, Any]]:
    """Give a model's tree as rows of JSON, parents first."""
    tree = TreeIndex(model)
    return [
        {
            "name": name,
            "label": model[name].title,
            "kind": model[name].kind,
            "op": model[name].op or None,
            "parent": tree.parents.get(name),
            "primitive": not tree.children[name],
            "level": tree.index[name][0],
            "rank": tree.index[name][1],
            "index": index_number(*tree.index[name]),
            "hash": tree.hashes[name],
        }
        for name, _ in tree.walk()
    ]


def index_number(level: int, rank: int) -> int | None:
    """Join a level and a rank into one number. None where the rank is too large for that."""
    return level * 1000 + rank if rank < 1000 else None


def tree_view(model: Model, title: str, everything: bool = False) -> TextTree:
    """Give a model's tree as text. `everything` adds the origins."""
    tree, words = TreeIndex(model), Words.of(model)
    path = [TextTree(title)]
    for name, depth in tree.walk():
        feature = model[name]
        if feature.kind == "origin" and not everything:
            continue
        level, rank = tree.index[name]
        index = "" if tree.children[name] else f"{index_number(level, rank) or f'{level}.{rank}'} "
        notes = [words.summary(model, feature), *(["suppressed"] if feature.suppressed else [])]
        if feature.op in ("cut", "intersect") and not dialect_of(model).nouns_say_op:
            notes.append(f"op {feature.op}")
        branch = TextTree(f"{index}{feature.title}: {', '.join(notes)}  #{tree.hashes[name][:8]}")
        del path[min(depth, DEEPEST) + 1 :]
        path[-1].branches.append(branch)
        path.append(branch)
    return path[0]
