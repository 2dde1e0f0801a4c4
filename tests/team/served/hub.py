"""A real team server on loopback, and the people who use it."""

import os
import re
import subprocess
import time
from contextlib import contextmanager
from html import unescape
from unittest import mock

import httpx

from partrev.base.programs import PARTREV
from partrev.repo.layout import open_store
from partrev.team import people
from partrev.team.folder import open_team, prepared
from tests.repositories import Folder
from tests.transcript import refused, run

PASSWORD = "four words of ours"


def until(condition, seconds=60):
    """Gives the first value that is true."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


class Hub:
    """`partrev serve --team` in a folder, with its accounts open."""

    def __init__(self, folder, *options, database=None):
        folder.mkdir(parents=True, exist_ok=True)
        self.root, self._options, self.port = prepared(folder, database, create=True), list(map(str, options)), 0
        self.log = folder.with_name(f"{folder.name}.log")
        self.team, self.tokens = open_team(self.root), {}

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
        self.team.__exit__()

    def start(self):
        words = [*PARTREV, "serve", "--team", "--port", str(self.port), *self._options]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(words, cwd=self.root, stdout=subprocess.PIPE, stderr=log, text=True)
        said = re.search(r"http://[\d.]+:(\d+)", self.process.stdout.readline())
        assert said, self.log.read_text()
        self.url, self.port = said[0], int(said[1])

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def add(self, name, role):
        account = people.add(self.team, name, role, f"{name.lower().replace(' ', '.')}@example.com")
        self.tokens[name] = people.new_token(self.team, account, "")
        return account

    def account(self, name):
        return people.named(self.team, name)

    def set_password(self, name):
        self.team.accounts.set_password_hash(self.account(name), people.hashed(PASSWORD, PASSWORD))

    def store(self):
        return open_store(self.root)

    def clone(self, name, folder):
        return Clone(self, name, folder)

    def api(self, name, route, **body):
        headers = {"authorization": f"Bearer {self.tokens[name]}"}
        with client(self.url, headers=headers) as own:
            answer = own.post(f"/api/team/{route}", json=body)
            while answer.status_code == 202:
                answer = own.post("/api/team/job", json={"id": answer.json()["id"]})
        return answer

    def browser(self, name=None, seconds=3600, address="127.0.0.1"):
        """With a session of this person's. `address` is what a proxy would pass on."""
        made = Browser(self.url, address)
        if name:
            made.secret = self.team.credentials.issue(self.account(name), "session", "a test", seconds)
        return made


def client(url, **options):
    return httpx.Client(base_url=url, trust_env=False, verify=False, timeout=120, **options)


class Browser:
    """Fetches pages and posts their forms, without a window."""

    def __init__(self, url, address):
        self.http = client(url, headers={"x-forwarded-for": address})
        self.get("/forgot")

    @property
    def secret(self):
        return next(iter(self.http.cookies.jar)).value

    @secret.setter
    def secret(self, value):
        next(iter(self.http.cookies.jar)).value = value

    @property
    def csrf(self):
        return re.search(r'name="csrf" value="(\w+)"', self.get("/sign-in").text)[1]

    def get(self, page, **query):
        while (answer := self.http.get(page, params=query or None)).status_code == 202:
            pass
        return answer

    def post(self, page, files=None, **fields):
        answer = self.http.post(page, data={"csrf": self.csrf, **fields}, files=files)
        return self.get(place) if (place := answer.headers.get("location", "")).startswith("/jobs/") else answer

    def text(self, page, **query):
        answer = self.get(page, **query)
        assert answer.status_code == 200, answer.text
        return words_of(answer)

    def answer(self, number, step, **fields):
        """Post a form of an order's page."""
        page = f"/change-order?id={number}"
        shown = re.search(r'name="shown" value="(\w*)"', self.get(f"{page}&plain=1").text)[1]
        return self.post(page, **{"step": step, "shown": shown, **fields})


def words_of(answer):
    text = re.sub(r"(?s)<(style|script)\b.*?</\1>|<[^>]*>", " ", answer.text)
    return " ".join(unescape(text).split())


class Clone(Folder):
    """One person's clone, whose commands show their token."""

    def __init__(self, hub, name, folder):
        self._hub, self._token = hub, hub.tokens[name]
        with self.token():
            run("clone", hub.url, folder)
        super().__init__(folder)

    @contextmanager
    def token(self):
        with mock.patch.dict(os.environ, PARTREV_TOKEN=self._token, NO_PROXY="127.0.0.1"):
            yield

    def run(self, *arguments, status=0):
        with self.token():
            return run(*arguments, status=status, cwd=self.root)

    def refused(self, *arguments):
        with self.token():
            return refused(*arguments, cwd=self.root)

    def commit(self, files, message="Edit", **options):
        """Without this clone's own gate, so that only the server's can refuse."""
        self.write(files)
        return self.repository.commit(message, checked=False, **options).id

    def push(self, files, message="Edit"):
        self.run("pull")
        revision = self.commit(files, message)
        self.run("push")
        return revision

    def submitted(self, files, title="A change"):
        """Push the files, and give the number of an order for them that is in review."""
        self.push(files)
        number = self.run("change", "open", "-m", title, *files, "--json").json["id"]
        self.run("change", "submit", number)
        return number

    def released(self, files):
        """Push one file, have Inspector release it by itself, and give its id."""
        (path,) = files
        self.push(files)
        self.run("release", "submit", path)
        return self._hub.api("Inspector", "release/approve", path=path).json()["events"][0]["part"]

    def state(self, number):
        self.run("pull", "--no-merge")
        return self.run("change", "show", number, "--json").json["state"]

    @contextmanager
    def offline(self):
        """As a repository with no remote, which records whatever it is told to."""
        url = self.repository.remotes()["origin"]
        self.run("remote", "remove", "origin")
        yield
        self.run("remote", "add", "origin", url)
