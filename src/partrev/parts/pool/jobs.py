"""A job, and how it is carried out wherever it runs."""

import os
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.geometry.worker.supervisor import side_by_side
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource

# Gives a file's bytes by its path from the root, or None where there is none. Several threads call it.
Files: TypeAlias = Callable[[str], bytes | None]


@dataclass(frozen=True)
class Job:
    """A call of `function(files, *arguments)`. On a cluster, a module must hold the function, and all is pickled."""

    name: str  # differs from every other job's
    function: Callable[..., Any]
    files: Files  # stays here: a cluster's worker is sent what it asks for, and needs no shared disk
    arguments: tuple[Any, ...] = ()
    needs: Collection[str] = ()  # files to send at once; asking for another runs the job a second time
    after: Collection[str] = ()  # the names of jobs that go first


@dataclass(frozen=True, slots=True)
class Failure:
    """What a job gives in place of a result, if it raised an error or killed the workers that ran it."""

    message: str
    hint: str = ""

    def as_error(self) -> PartrevError:
        """Give the error that the job would have raised here."""
        return PartrevError(self.message, self.hint)


def source_in(files: Files, path: str, root: str | Path = "") -> PartSource:
    """Open the part at this path among a job's files. Under `root`, it uses that repository's shape cache."""
    data = files(path)
    if data is None:
        raise PartrevError(f"{path}: no such file", "It may have been moved meanwhile.")
    return open_bytes(os.path.join(root, path), lambda: data, lambda name: files(beside(path, name)))


def attempt(function: Callable[..., Any], files: Files, arguments: tuple[Any, ...]) -> Any:
    """Call a job's function, and give its result or a `Failure`."""
    outside = side_by_side.set(True)
    try:
        return function(files, *arguments)
    except PartrevError as error:
        return Failure(error.message, error.hint)
    except Exception as error:
        return Failure(f"unexpected {type(error).__name__}: {error}", "This is a fault in partrev. Please report it.")
    finally:
        side_by_side.reset(outside)
