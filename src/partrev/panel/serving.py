"""Answers the panel's questions: one line of JSON in, one out. It stays running, so that it reads little twice."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

from partrev.base.errors import PartrevError
from partrev.panel.conflicts import conflict_sides
from partrev.panel.live import LiveChanges
from partrev.panel.versions import lay_out


def serve(questions: TextIO, answers: TextIO) -> None:
    """Answer until the questions end. Each has "ask", and the arguments of the function of that name."""
    live = LiveChanges()
    with tempfile.TemporaryDirectory(prefix="partrev-", ignore_cleanup_errors=True) as scratch:
        functions: dict[str, Callable[..., dict[str, Any]]] = {
            "changes": live.changes,
            "overlay": live.overlay,
            "conflict": conflict_sides,
            "version": lambda file, revision: {"file": str(lay_out(file, revision, Path(scratch)))},
        }
        for line in questions:
            try:
                question = json.loads(line)
                answer = functions[question.pop("ask")](**question)
            except PartrevError as error:
                answer = {"error": f"{error.message}. {error.hint}".strip()}
            except Exception as error:  # the panel shows it, and asks again after the next edit
                answer = {"error": f"unexpected {type(error).__name__}: {error}"}
            print(json.dumps(answer), file=answers, flush=True)
