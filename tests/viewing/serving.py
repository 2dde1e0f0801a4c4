"""Starts `partrev serve` as a process of its own."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import httpx


@contextmanager
def serving(root):
    environment = os.environ | {"XDG_CACHE_HOME": str(root.parent / "cache")}
    command = [sys.executable, "-m", "partrev", "serve", "--port", "0"]
    with subprocess.Popen(command, cwd=root, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+(?=/)", server.stdout.readline())[0]
            with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
                yield client
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0
