"""The kernel that stays loaded between commands."""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.geometry.test_worker import ROOT, is_running, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only on Linux does the kernel stay")

START = """
import json, os, pathlib, sys
from partrev.geometry.errors import KernelStopped
from partrev.geometry.worker import resident
from partrev.geometry.worker.calls import call
resident.HOME = pathlib.Path(os.environ["SOCKETS"])
"""
WHO = "print(json.dumps([os.getpid(), call('os:getppid'), call('os:getpid')]))"


class Machine:
    def __init__(self, home):
        self.home, self.folder = Path(home), Path(home, f"partrev-{os.getuid()}")

    def start(self, code, cwd=ROOT, **environment):
        environment = {**os.environ, "SOCKETS": str(self.home), "PARTREV_KEEP_KERNEL": "60", **environment}
        return subprocess.Popen([sys.executable, "-c", START + code], cwd=cwd, env=environment, stdout=subprocess.PIPE)

    def ask(self, code=WHO, **options):
        with self.start(code, **options) as program:
            said = program.communicate(timeout=120)[0]  # so the kernel does not hold the pipe open
        assert program.returncode == 0
        return json.loads(said)


@pytest.fixture
def machine():
    with tempfile.TemporaryDirectory(dir="/tmp") as home:  # short, as a socket's path must be; its removal ends them
        yield Machine(home)


def test_commands_share_one_kernel_and_nothing_else(machine, tmp_path):
    program, keeper, worker = machine.ask("call('os:putenv', 'LEFT', 'over')\n" + WHO, SECRET="password")
    assert keeper != program and is_running(keeper)
    wait_for(lambda: not is_running(worker))
    assert b"password" not in Path(f"/proc/{keeper}/environ").read_bytes()
    assert machine.folder.stat().st_mode & 0o777 == 0o700

    asked = "call('os:getppid'), call('os:getcwd'), call('os:umask', 0), call('subprocess:getoutput', 'echo $A$LEFT')"
    said = machine.ask(f"os.umask(0o027); print(json.dumps([{asked}]))", cwd=tmp_path, A="mine")
    assert said == [keeper, str(tmp_path), 0o027, "mine"]

    for address in machine.folder.iterdir():
        address.unlink()
    wait_for(lambda: not is_running(keeper))


def test_it_exits_when_idle(machine):
    program, keeper, _ = machine.ask(PARTREV_KEEP_KERNEL="1")
    assert keeper != program
    wait_for(lambda: not is_running(keeper))
    assert not list(machine.folder.iterdir())


def test_a_crash_a_hang_or_a_killed_command_ends_only_that_fork(machine):
    keeper = machine.ask()[1]
    code = """
def stopped(*asked, **limit):
    worker = call('os:getpid')
    try:
        call(*asked, **limit)
    except KernelStopped as error:
        return worker, error.message
print(json.dumps([stopped('os:abort'), stopped('time:sleep', 1000, timeout=0.5)]))
"""
    (crashed, crash), (hung, hang) = machine.ask(code)
    assert (crash, hang) == ("the kernel crashed", "the kernel was stopped after 0.5 s")
    with machine.start("print(call('os:getpid'), flush=True); call('time:sleep', 1000)") as program:
        orphan = int(program.stdout.readline())
        program.kill()
    wait_for(lambda: not any(map(is_running, (crashed, hung, orphan))))
    assert machine.ask()[1] == keeper


def test_a_kernel_that_is_killed_or_stuck_is_not_needed(machine):
    killed = machine.ask("os.kill(call('os:getppid'), 9); print(call('math:factorial', 5))")
    assert killed == 120
    program, keeper, _ = machine.ask()
    assert keeper != program, "another takes over its socket"
    os.kill(keeper, signal.SIGSTOP)
    try:
        program, parent, _ = machine.ask("resident.PATIENCE = 0.2\n" + WHO)
    finally:
        os.kill(keeper, signal.SIGKILL)
    assert parent == program
    assert not list(machine.folder.iterdir())


@pytest.mark.parametrize("fault", ["open", "link", "off"])
def test_a_folder_that_others_can_reach_is_not_used(machine, tmp_path, fault):
    if fault == "link":
        tmp_path.chmod(0o700)
        machine.folder.symlink_to(tmp_path)
    else:
        machine.folder.mkdir()
        machine.folder.chmod(0o755 if fault == "open" else 0o700)
    program, parent, _ = machine.ask(PARTREV_KEEP_KERNEL="0" if fault == "off" else "60")
    assert parent == program
    assert not list(machine.folder.iterdir())


def test_other_code_gets_another_kernel_and_the_oldest_go(machine):
    upgraded = "resident.engine_version = lambda: 'later'; resident.MOST = 1\n"
    old, new = machine.ask()[1], machine.ask(upgraded + WHO)[1]
    assert new != old and is_running(new)
    wait_for(lambda: not is_running(old))


def test_a_command_leaves_it_loaded_and_builds_the_same(machine, tmp_path):
    (tmp_path / "pin.part.toml").write_text('[[feature]]\nname = "pin"\nkind = "cylinder"\nradius = 2\nheight = 5\n')
    code = """
from partrev.cli import main
del os.environ['PARTREV_KEEP_KERNEL']
sys.argv[1:] = 'build pin.part.toml --json --no-cache -o pin.step'.split()
sys.exit(main())
"""
    assert machine.ask(code, cwd=tmp_path)["solids"][0]["volume"] == pytest.approx(20 * math.pi)
    assert (tmp_path / "pin.step").exists()
    assert len(list(machine.folder.iterdir())) == 1
