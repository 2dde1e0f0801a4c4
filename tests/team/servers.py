"""A PostgreSQL cluster of our own, in a temporary folder and on a unix socket."""

import glob
import os
import shutil
import signal
import subprocess
import tempfile
import time
from itertools import count
from pathlib import Path

PASSWORD = "s3cr@t/pw?x"  # of every role but the cluster's owner
_RULES = "local all owner trust\nlocal all all scram-sha-256\n"


def programs():
    """The folder of PostgreSQL's programs, or None."""
    found = shutil.which("initdb") or max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found and os.name == "posix" else None


class Server:
    def __enter__(self):
        import pwd

        self._folder = Path(tempfile.mkdtemp(prefix="partrev-pg-", dir="/tmp"))  # a socket's path must be short
        self._numbers = count()
        self._as = {"cwd": self._folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            os.chown(self._folder, nobody.pw_uid, nobody.pw_gid)
            self._as |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        initdb = [programs() / "initdb", "-D", "data", "-U", "owner", "-E", "UTF8", "--locale=C", "--no-sync"]
        subprocess.run(initdb, check=True, capture_output=True, **self._as)
        (self._folder / "data/pg_hba.conf").write_text(_RULES)
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        import psycopg

        options = ["-c", "listen_addresses=", "-c", "fsync=off", "-c", "log_statement=ddl", "-k", self._folder]
        with self.log.open("a") as log:
            self._process = subprocess.Popen([programs() / "postgres", "-D", "data", *options], stderr=log, **self._as)
        while self._process.poll() is None:
            try:
                return self.sql("SELECT 1")
            except psycopg.OperationalError:
                time.sleep(0.05)
        raise RuntimeError(self.log.read_text())

    def stop(self):
        """As in a crash: without a checkpoint, so that the next start recovers."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    @property
    def log(self):
        return self._folder / "log"

    def url(self, database="postgres", user="owner"):
        return f"postgresql://{user}@/{database}?host={self._folder}"

    def schema(self):
        """The URL of a new one, which is far quicker to make than a database."""
        name = f"cad{next(self._numbers)}"
        self.sql(f"CREATE SCHEMA {name}")
        return f"{self.url()}&options=-csearch_path%3D{name}"

    def database(self, template="template0"):
        """The name of a new one."""
        name = f"cad{next(self._numbers)}"
        self.sql(f"CREATE DATABASE {name} TEMPLATE {template}")
        return name

    def sql(self, statement, database="postgres", user="owner"):
        import psycopg

        with psycopg.connect(self.url(database, user), password=PASSWORD, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None
