import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from partrev.geometry.worker.messages import Request
from partrev.geometry.worker.supervisor import run
from tests.geometry.blocks import body, box, document, feature

ROOT = Path(__file__).parents[2]
BLOCK = box("block", "add", (0, 1), (0, 2), (0, 3))
OTHER = box("other", "add", (0, 1), (0, 2), (0, 4))

posix = pytest.mark.skipif(os.name != "posix", reason="hangs in the C library, and uses signals")


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@posix
def test_a_hang_and_a_crash_each_fail_one_feature(tmp_path):
    marker = tmp_path / "pid"
    part = [*body(BLOCK, feature("stuck", "hang", marker=str(marker))), feature("boom", "crash"), OTHER]
    seen = []
    outcome = run(document(part), Request(timeout=2), seen.append)
    assert {note.feature: note.text for note in outcome.notes if note.fails} == {
        "stuck": "the kernel was stopped after 2 s",
        "boom": "the kernel crashed",
    }
    assert [(solid.name, solid.volume) for solid in outcome.solids] == [("other", pytest.approx(8))]
    assert seen.count("stuck") > 3, "progress goes on while the kernel is silent"
    wait_for(lambda: not is_running(int(marker.read_text())))


def test_the_limit_is_for_each_feature():
    part = body(BLOCK, *(feature(f"s{n}", "slow", seconds=0.4) for n in range(6)))
    assert not run(document(part), Request(timeout=2)).notes


def test_a_history_deeper_than_pythons_stack():
    readers = [feature(f"r{n}", "read") for n in range(1500)]
    assert run(document(body(BLOCK, *readers)), Request()).solids[0].volume == pytest.approx(6)


def script(folder, *features):
    """As users write them, with no guard for __main__."""
    path = folder / "script.py"
    path.write_text(
        f"import sys; sys.path.append({str(ROOT)!r}); print('started')\n"
        "from partrev.geometry.document import Document\n"
        "from partrev.geometry.worker.supervisor import Request, run\n"
        "from partrev.model.feature import *\n"
        f"print(len(run(Document('tests.geometry.blocks', Model({features!r})), Request()).solids))\n"
    )
    return [sys.executable, str(path)]


def test_a_plain_script_runs_once_hears_no_kernel_and_leaves_no_process(tmp_path):
    marker = tmp_path / "pid"
    noisy = body(BLOCK, feature("loud", "print", marker=str(marker)))
    alone = os.environ | {"PARTREV_KEEP_KERNEL": ""}
    done = subprocess.run(script(tmp_path, *noisy), capture_output=True, text=True, timeout=120, env=alone)
    assert (done.stdout, done.stderr, done.returncode) == ("started\n1\n", "", 0)
    assert os.name != "posix" or not is_running(int(marker.read_text()))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the worker waits for its own alarm")
def test_a_hung_worker_ends_with_a_parent_that_is_killed(tmp_path):
    marker = tmp_path / "pid"
    with subprocess.Popen(
        script(tmp_path, feature("stuck", "hang", marker=str(marker))), stdout=subprocess.DEVNULL
    ) as parent:
        try:
            wait_for(lambda: marker.exists() and marker.read_text())
        finally:
            parent.kill()
    wait_for(lambda: not is_running(int(marker.read_text())))
