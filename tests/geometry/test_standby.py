"""The kernel that waits for the next command, where none can fork. It works on every system, so it is tested on any."""

import json
import os
import socket
import subprocess
import sys

import psutil
import pytest

from partrev.base.system import user_cache_folder
from tests.conftest import ROOT
from tests.geometry.test_worker import wait_for

START = """
import json, os
from partrev.geometry.errors import KernelStopped
from partrev.geometry.worker import resident
from partrev.geometry.worker.calls import call
resident.CAN_FORK = False
"""
WHO = "print(json.dumps([call('os:getpid'), call('os:getcwd'), call('os:getenv', 'LEFT')]))"


def ask(code=WHO, seconds="60"):
    environment = os.environ | {"PARTREV_KEEP_KERNEL": seconds}
    said = subprocess.run(
        [sys.executable, "-c", START + code], cwd=ROOT, env=environment, capture_output=True, check=True
    )
    return json.loads(said.stdout)


def tickets():
    return [file for file in (user_cache_folder() / "kernels").glob("*") if not file.name.startswith(".")]


def waiting():
    """The port and the process's id of the kernel that waits, once it does."""
    wait_for(tickets)
    return json.loads(tickets()[0].read_bytes())[:2]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(autouse=True)
def ended():
    yield
    for ticket in tickets():
        ticket.unlink()  # which tells its kernel to exit


def test_each_command_takes_the_kernel_that_the_last_one_started():
    ask()
    _, first = waiting()
    assert ask("call('os:putenv', 'LEFT', 'over')\n" + WHO)[:2] == [first, str(ROOT)]
    wait_for(lambda: has_ended(first))
    _, second = waiting()
    assert ask() == [second, str(ROOT), None]


def test_a_caller_without_the_secret_gets_nothing():
    ask()
    port, pid = waiting()
    with socket.create_connection(("127.0.0.1", port), 10) as connection:
        connection.sendall(b"0" * 32)
        assert connection.recv(32) == b""
    assert ask()[0] == pid


def test_one_that_hangs_is_ended_and_one_that_is_dead_is_done_without():
    ask()
    _, pid = waiting()
    assert ask("try: call('time:sleep', 600, timeout=0.3)\nexcept KernelStopped: print('true')")
    wait_for(lambda: has_ended(pid))
    _, pid = waiting()
    psutil.Process(pid).kill()
    assert ask()[0] != pid


def test_it_exits_when_nobody_comes():
    ask(seconds="2")
    _, pid = waiting()
    wait_for(lambda: has_ended(pid))
    assert not tickets()
