"""Run the command line in this process, so that a test reads as a transcript."""

import contextlib
import io
import json
from dataclasses import dataclass

from partrev.cli import main


@dataclass
class Said:
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def lines(self):
        return self.out.splitlines()


def run(*arguments, status=0, cwd="."):
    """`partrev ARGUMENTS`, which must end with this exit status."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="\n", write_through=True) for _ in range(2))
    with contextlib.chdir(cwd), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        ended = main([str(argument) for argument in arguments])
    said = Said(*(stream.buffer.getvalue().decode(errors="surrogateescape") for stream in (out, err)))
    assert ended == status, f"exit status {ended}, not {status}:\n{said.out}{said.err}"
    return said


def refused(*arguments, cwd="."):
    """A command that must end in a foreseen error: status 2, one line and a hint. Gives those two lines."""
    said = run(*arguments, status=2, cwd=cwd)
    lines = [line for line in said.err.splitlines() if not line.startswith("warning: ")]
    assert [line.split(":")[0] for line in lines] == ["error", "hint"], said.err
    assert not lines[0].startswith("error: unexpected"), said.err
    assert not said.out
    return "\n".join(lines)
