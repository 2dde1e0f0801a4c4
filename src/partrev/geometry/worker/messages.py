"""What passes between partrev and its own worker, over their private pipes."""

import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from partrev.base.cache import DEFAULT_LIMIT
from partrev.geometry.document import Task
from partrev.geometry.results import Note
from partrev.model.frame import Frame

DEFAULT_TIMEOUT = 120.0  # seconds for one feature


@dataclass(frozen=True)
class Request:
    """What is asked of one build."""

    until: str | None = None
    cache: Path | None = None
    cache_limit: int = DEFAULT_LIMIT
    timeout: float = DEFAULT_TIMEOUT
    export: str = ""  # the kind of file
    tolerance: float = 0.01  # of a mesh, in mm
    plain: bool = False
    fatal: Mapping[Task, Note] = field(default_factory=dict)
    bodies: bool = False  # send the shapes back too
    alone: bool = False  # no other build runs beside it, so a boolean may take every core
    arranged: Mapping[str, Frame] | None = None  # the solids that an assembly's export holds, each with its move


@dataclass(frozen=True)
class KernelCall:
    """A function to run in the worker, for any work but a build."""

    function: str  # "module:name"
    arguments: tuple[Any, ...]
    timeout: float


def send(pipe: IO[bytes], *message: Any) -> None:
    """Write one message to the other end."""
    pickle.dump(message, pipe)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[Any, ...] | None:
    """Read one message. None once the other end has gone."""
    try:
        message: tuple[Any, ...] = pickle.load(pipe)
    except (EOFError, OSError, pickle.UnpicklingError):
        return None
    return message
