"""Build every part of a working copy or a folder, each after those that it uses."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.paths import is_under
from partrev.base.root import inside, on_disk
from partrev.geometry.results import Build
from partrev.geometry.worker.messages import DEFAULT_TIMEOUT
from partrev.parts.build import build, surviving
from partrev.parts.graph import Graph
from partrev.parts.pool import Failure, Files, Job, run_jobs, source_in
from partrev.parts.prepare import is_buildable
from partrev.repo.trees import folder_tree, project_root, working_tree


def build_all(
    folder: str | Path = ".",
    *,
    cache: bool = True,
    timeout: float = DEFAULT_TIMEOUT,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> dict[str, Build | Failure]:
    """Build the parts under a folder: on all cores, on `workers` of them, or on the Dask cluster at `scheduler`.

    The results are by path from the repository's root, or from the folder outside one.
    """
    if not os.path.isdir(folder):
        raise PartrevError("no such folder", "With --all, name a folder or nothing.", path=folder)
    repository = project_root(Path(folder))
    root = repository or Path(os.path.realpath(folder))
    tree = working_tree(root) if repository else folder_tree(root)
    under = inside(root, os.path.realpath(folder))
    graph = Graph(tree)
    options = {"cache": cache, "timeout": timeout}
    paths = sorted(path for path in tree.files if is_buildable(path) and is_under(path, [under]))
    jobs = []
    for path in sorted(paths, key=lambda path: -_size(root, path)):  # so that no long build is left for last
        needs = [path, *graph.uses(path)] if scheduler else []
        jobs.append(Job(path, _build, tree.get, (path, str(root), options), needs, graph.uses(path, deep=False)))
    results = run_jobs(jobs, scheduler=scheduler, workers=workers, progress=progress)
    return {path: results[path] for path in paths}


def _size(root: Path, path: str) -> int:
    try:
        return on_disk(root, path).stat().st_size
    except OSError:
        return 0


def _build(files: Files, path: str, root: str, options: dict[str, Any]) -> Build:
    source = source_in(files, path, root)
    try:
        return replace(surviving(lambda: build(source, **options)), path=path)
    except PartrevError as error:
        raise PartrevError(error.message.replace(source.path, path), error.hint) from None
