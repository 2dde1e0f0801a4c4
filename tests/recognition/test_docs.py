import re
import shlex
import shutil
from pathlib import Path

from tests.transcript import run

ROOT = Path(__file__).parents[2]


def test_the_manuals_transcript(tmp_path):
    (tmp_path / "examples").mkdir()
    shutil.copy(ROOT / "examples/bracket.FCStd", tmp_path / "examples")
    (transcript,) = re.findall(r"```console\n(.*?)```", (ROOT / "docs/recognition.md").read_text("utf-8"), re.S)
    for entry in transcript.split("$ partrev ")[1:]:
        command, _, shown = entry.partition("\n")
        assert run(*shlex.split(command), cwd=tmp_path).out.startswith(shown.removesuffix("...\n"))
