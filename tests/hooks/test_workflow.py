"""The shell steps of the recipe for pull requests, with real git. GitHub's own parts are stood in for."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.hooks.vaults import GitFolder, box

RECIPE = Path(__file__).parents[2] / "examples/vaults/pull-request.yml"
# It lists the comments in comments.json, and writes down what it is asked to post.
GH = """#!/bin/sh
case "$2" in --paginate) jq -r "$5" "$RUNNER_TEMP/comments.json" ;; *) echo "$*" > "$RUNNER_TEMP/asked" ;; esac
"""


@pytest.fixture
def job(git, tmp_path):
    if os.name == "nt" or not shutil.which("jq"):
        pytest.skip("needs bash and jq")
    steps = pytest.importorskip("yaml").safe_load(RECIPE.read_text())["jobs"]["check"]["steps"]
    git.commit({"plate.part.toml": box()})
    git("switch", "-c", "longer")
    git.commit({"plate.part.toml": box(12)})
    git("switch", "main")
    git.commit({"later.part.toml": box()})
    git("remote", "add", "origin", GitFolder.made(tmp_path / "origin.git", "--bare").root.as_uri())
    (tmp_path / "gh").write_text(GH)
    (tmp_path / "gh").chmod(0o755)
    (tmp_path / "comments.json").write_text("[]")
    given = {
        "PATH": os.pathsep.join((str(tmp_path), str(Path(sys.executable).parent), os.environ["PATH"])),
        "RUNNER_TEMP": str(tmp_path),
        "GITHUB_OUTPUT": str(tmp_path / "output"),
        "GITHUB_STEP_SUMMARY": str(tmp_path / "summary"),
        "GITHUB_SERVER_URL": "https://forge.example",
        "GITHUB_REPOSITORY": "acme/parts",
        "GITHUB_RUN_ID": "9",
        "NUMBER": "7",
        "BASE": git("rev-parse", "main").strip(),
        "PROPOSED": git("rev-parse", "longer").strip(),
    }

    def run_step(name, **more):
        (script,) = (step["run"] for step in steps if step.get("name") == name)
        subprocess.run(["bash", "-e", "-c", script], cwd=git.root, env=os.environ | given | more, check=True)

    return run_step


def test_the_comment_has_the_picture_and_a_link_to_the_page(job, tmp_path):
    for name in ("Check", "Draw", "Keep the picture"):
        job(name)
    url = (tmp_path / "output").read_text().strip().removeprefix("url=")
    job("Post the report", PICTURE=url, PAGE="https://forge.example/page")
    comment = (tmp_path / "report.md").read_text("utf-8")
    assert "Passed" in comment and "[See the change in 3D](https://forge.example/page)" in comment
    (commit,) = re.findall(r"!\[.*]\(https://forge.example/acme/parts/raw/(\w+)/diff.png\)", comment)
    kept = subprocess.check_output(["git", "show", f"{commit}:diff.png"], cwd=tmp_path / "origin.git")
    assert kept.startswith(b"\x89PNG") and kept == (tmp_path / "diff.png").read_bytes()
    page = (tmp_path / "diff.html").read_text("utf-8")
    assert "plate.part.toml" in page and "later.part.toml" not in page  # which only the target gained
    assert "repos/acme/parts/issues/7/comments" in (tmp_path / "asked").read_text()


def test_a_check_that_fails_replaces_only_our_earlier_verdict(job, tmp_path):
    body = "### partrev: Passed\n\n<!-- partrev check -->\n"
    users = ("github-actions[bot]", "someone-who-quotes-it")
    comments = [{"id": at, "user": {"login": user}, "body": body} for at, user in enumerate(users, 1)]
    (tmp_path / "comments.json").write_text(json.dumps(comments))
    job("Post the report")
    comment = (tmp_path / "report.md").read_text()
    assert "could not tell" in comment and "There is no picture." in comment and "There is no 3D page." in comment
    assert "PATCH repos/acme/parts/issues/comments/1 " in (tmp_path / "asked").read_text()
