"""What each file says of others, kept by its content, so that each version of a file is read once."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from partrev import formats
from partrev.geometry.cache import Cache, Entry, digest
from partrev.impact.references import SUMMARY_VERSION, Summary, summarise
from partrev.impact.trees import FileTree

_SPARE = 5000  # summaries of files that the tree at hand lacks, beyond as many as it has


def summaries(tree: FileTree) -> dict[str, Summary]:
    """Of every part, and every TOML file that a part might include."""
    cache, key = Cache(tree.cache), digest("references", formats.READER_VERSION, SUMMARY_VERSION)
    entry = cache.get(key)
    known: dict[str, Any] = entry.header if entry else {}
    found, used, learnt = {}, {}, False
    tree = replace(tree, read=lru_cache(4)(tree.read))  # part after part asks for the same shared files
    for path, content in tree.files.items():
        kind = formats.format_of(path) or ("toml" if path.lower().endswith(".toml") else None)
        if kind is None:
            continue
        name = f"{kind} {content}"
        if name in known:
            found[path] = used[name] = Summary(*known[name])
            continue
        found[path] = summary = summarise(tree, path)
        if not summary.problem:  # which may be another file's fault, or a git LFS object's that is not here yet
            known[name] = used[name] = summary
            learnt = True
    if learnt:
        others = [item for item in known.items() if item[0] not in used]
        cache.put(key, Entry(dict(others[-len(used) - _SPARE :]) | used))
    return found
