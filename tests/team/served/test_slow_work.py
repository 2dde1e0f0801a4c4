"""Work that outlasts a request, on the server's own cores and on a cluster."""

import asyncio
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from partrev.team import browsing, jobs
from partrev.team.app import create_app
from partrev.team.settings import Settings
from tests.impact.projects import instance
from tests.repositories import plate
from tests.team.served.conftest import POLICY, on_sqlite
from tests.team.served.hub import Hub, until, words_of
from tests.team.test_fleet import scheduler  # noqa: F401

HOOK = "import os, sys, time\nwhile not os.path.exists('.partrev/go'):\n    time.sleep(0.02)\n"


@on_sqlite
def test_a_slow_step_says_how_far_it_is_to_its_owner_alone(hub, designer):
    number = designer.submitted({"slow.part.toml": plate()})
    hub.api("Checker", "change/approve", number=number)
    hooks, own = hub.root / ".partrev" / "hooks", hub.browser("Designer")
    hooks.mkdir()
    (hooks / "pre-release.py").write_text(HOOK)
    try:
        form = {"csrf": own.csrf, "step": "release", "shown": designer.repository.change_orders().get(number).review}
        place = own.http.post(f"/change-order?id={number}", data=form).headers["location"]
        assert hub.browser("Admin").get(place).status_code == 404
        assert hub.api("Admin", "job", id=place.removeprefix("/jobs/")).status_code == 404
        until(lambda: re.search("Now: .*slow.part.toml", words_of(own.http.get(place))))
    finally:
        (hub.root / ".partrev" / "go").touch()
        shutil.rmtree(hooks)
    assert own.get(place).headers["location"] == f"/change-order?id={number}"
    assert designer.state(number) == "released"


@on_sqlite
def test_a_slow_page_says_so_and_then_comes(hub, designer, monkeypatch):
    number = designer.submitted({"awaited.part.toml": plate(radius=4)})
    monkeypatch.chdir(hub.root)
    monkeypatch.setattr(browsing, "PATIENCE", 0)
    monkeypatch.setattr(jobs, "PATIENCE", 0)
    headers = {"authorization": f"Bearer {hub.tokens['Reader']}", "accept": "text/html"}
    app = create_app(hub.root, hub.team, Settings(hub.url))

    async def read():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url=hub.url, headers=headers) as reader:
            for page in (
                "/part?path=awaited.part.toml",
                f"/change-order?id={number}",
                f"/change-order/report?id={number}",
            ):
                answer = await reader.get(page)
                assert answer.status_code == 202 and 'http-equiv="refresh"' in answer.text
                while (answer := await reader.get(page)).status_code == 202:
                    await asyncio.sleep(0.05)
                assert answer.status_code == 200 and "awaited.part.toml" in words_of(answer)

    with ThreadPoolExecutor() as pool:  # Playwright may have a loop running in this thread
        pool.submit(asyncio.run, read()).result()


def test_a_cluster_builds_for_the_server_and_runs_no_openscad(tmp_path, scheduler):  # noqa: F811
    import distributed

    if not shutil.which("openscad"):
        pytest.skip("no OpenSCAD: put openscad on PATH")
    with Hub(tmp_path / "hub", "--scheduler", scheduler) as hub, distributed.Client(scheduler) as cluster:
        hub.add("Designer", "approver")
        designer, frame = hub.clone("Designer", tmp_path / "designer"), instance("one", "plate.part.toml").encode()
        designer.push({POLICY: b'[exempt]\nrebuilds = ["*.scad"]\nreferences = ["*.scad"]\n'})
        designer.push({"plate.part.toml": plate(), "frame.asm.toml": frame, "compiled.scad": b"cube(2);"})

        def tasks(*words):
            before = cluster.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
            said = designer.run(*words, "--json").json
            assert cluster.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before, words
            return said

        designer.commit({"plate.part.toml": plate(length=90)})
        tasks("push")
        designer.run("change", "open", "-m", "First", "frame.asm.toml", "compiled.scad")
        assert tasks("change", "submit", "ECO-1")["faults"] == []  # the script builds as its author compiled it
        assert 'class="scene"' in hub.browser("Designer").get("/change-order", id="ECO-1", path="compiled.scad").text
        designer.run("change", "approve", "ECO-1")
        assert tasks("change", "release", "ECO-1")["state"] == "released"

        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PARTREV_OPENSCAD", "none")
            designer.push({"unseen.scad": b"cube(3);"})
        assert "not compiled" in tasks("release", "submit", "unseen.scad")["warnings"][0]
