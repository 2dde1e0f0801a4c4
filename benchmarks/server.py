"""A team server on loopback: pages under load, kills, and uploads past its limits.

`load`: people browse while others push to the default branch, under a policy that makes the gate rebuild each part.
`kills`: the server is killed at random while people push, lock and comment; then what it acknowledged is sought.
The people run on the same machine, and take their share of its cores.
"""

import argparse
import asyncio
import json
import multiprocessing
import os
import random
import socket
import statistics
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path

import httpx
import psutil

from partrev import Repository
from partrev.base.errors import PartrevError
from partrev.hooks import webhooks
from partrev.lifecycle.orders.order import order_in
from partrev.repo.locking import locks_in
from partrev.storage.ancestry import leads_to
from tests.conftest import ROOT
from tests.impact.projects import instance
from tests.repositories import plate
from tests.team.served.hub import Hub, until
from tests.team.servers import Server
from tests.transcript import run

POLICY = b'[rules]\nreleased = "off"\n'
SPAWN = multiprocessing.get_context("spawn")


def founded(hub, folder, parts, orders):
    """A product with a history, and orders in review. The first is of a FreeCAD part that was released."""
    hub.add("Inspector", "approver")
    hub.add("Designer", "designer")
    designer = hub.clone("Designer", folder / "designer")
    files = {f"parts/p{n}.part.toml": plate(100 + n) for n in range(parts)}
    frame = "".join(instance(f"p{n}", f"parts/p{n}.part.toml", (0, 70 * n, 0)) for n in range(10))
    designer.push({**files, "frame.asm.toml": frame.encode()}, "Draw the product")
    for n in range(parts // 4):
        designer.commit({f"parts/p{n}.part.toml": plate(100 + n, 6)}, f"Widen the bore of p{n}")
    designer.push({"partrev-policy.toml": POLICY})
    designer.released({"bracket.FCStd": (ROOT / "examples" / "bracket.FCStd").read_bytes()})
    designer.submitted({"bracket.FCStd": (ROOT / "examples" / "bracket-thicker.FCStd").read_bytes()})
    for n in range(1, orders):
        designer.submitted({f"parts/p{10 + n}.part.toml": plate(90)})
    return designer.repository.resolve("HEAD")


def clones(hub, folder, number):
    for n in range(number):
        hub.add(f"Pusher {n}", "designer")
        yield hub.clone(f"Pusher {n}", folder / f"pusher{n}").root, hub.tokens[f"Pusher {n}"]


def push_away(root, token, pause, begin, stop, done):
    """Edit one's own part, commit, and pull and push until it is in."""
    os.environ["PARTREV_TOKEN"] = token
    os.nice(10)  # real people have computers of their own
    repository, chance = Repository(root), random.Random(root.name)
    repository.pull()
    begin.wait()
    for n in count():
        if stop.wait(chance.uniform(0, 2 * pause)):
            return
        (root / f"{root.name}.part.toml").write_bytes(plate(60 + n))
        repository.commit(f"Edit {n}", checked=False)
        while (result := repository.push()).state == "behind":
            repository.pull()
        assert result.ok, result
        with done.get_lock():
            done.value += 1


async def browse(hub, sessions, pages, think, seconds):
    """Seconds for each page, by kind. A page that says that it is being made is asked for until it is there."""
    times, end = defaultdict(list), time.monotonic() + seconds

    async def person(number, cookie):
        chance, headers = random.Random(number), {"accept": "text/html"}
        async with httpx.AsyncClient(
            base_url=hub.url, cookies=cookie, headers=headers, verify=False, timeout=120
        ) as own:
            await asyncio.sleep(chance.uniform(1, 1 + think))
            while time.monotonic() < end:
                kind, start = chance.choice(list(pages)), time.perf_counter()
                page = chance.choice(pages[kind])
                while (answer := await own.get(page)).status_code == 202:
                    pass
                assert answer.status_code == 200, (page, answer.status_code)
                times[kind].append(time.perf_counter() - start)
                await asyncio.sleep(chance.uniform(0, 2 * think))

    await asyncio.gather(*(person(*each) for each in enumerate(sessions)))
    return times


def told(label, times):
    p50, p95 = (1000 * statistics.quantiles(times, n=100)[at] for at in (49, 94))
    print(f"  {label:<34}{len(times):6} pages  median {p50:5.0f} ms  95th percentile {p95:5.0f} ms", flush=True)


def load(hub, folder, options):
    revision = founded(hub, folder, options.parts, 5)
    parts = ["bracket.FCStd", "frame.asm.toml", *(f"parts/p{n}.part.toml" for n in range(3))]
    pages = {
        "inbox": ["/inbox"],
        "orders": ["/change-orders"],
        "an order in 3D": [f"/change-order?id=ECO-{n}" for n in range(1, 6)],
        "parts": ["/"],
        "a part in 3D": [f"/part?path={path}" for path in parts],
        "a revision in 3D": [f"/revision?rev={revision}"],
        "history": ["/history"],
        "releases": ["/releases"],
    }
    sessions = []
    for n in range(options.people):
        hub.add(f"Person {n}", "approver" if n % 5 == 0 else "reader")
        sessions.append(hub.browser(f"Person {n}").http.cookies)
    first = hub.browser("Inspector")
    for page in (page for kind in pages.values() for page in kind):
        assert first.get(page).status_code == 200

    for pushers in (0, options.pushers):
        begin, stop, done = SPAWN.Barrier(pushers + 1), SPAWN.Event(), SPAWN.Value("i")
        arguments = [(*each, options.pause, begin, stop, done) for each in clones(hub, folder, pushers)]
        processes = [SPAWN.Process(target=push_away, args=each, daemon=True) for each in arguments]
        for process in processes:
            process.start()
        begin.wait()
        server, seconds = psutil.Process(hub.process.pid), options.seconds if pushers else options.seconds / 3
        spent = sum(server.cpu_times()[:2])
        times = asyncio.run(browse(hub, sessions, pages, options.think, seconds))
        share, pushes = (sum(server.cpu_times()[:2]) - spent) / seconds, done.value
        stop.set()
        for process in processes:
            process.join()
            assert process.exitcode == 0
        print(f"{options.people} browse and {pushers} push for {seconds:.0f} s: {pushes} pushes", end="; ")
        print(
            f"server {share:.2f} cores, {server.memory_info().rss / 1e6:.0f} MB; load average {os.getloadavg()[0]:.1f}"
        )
        told("all", [each for kind in times.values() for each in kind])
        for kind in pages if pushers else ():
            told(kind, times[kind])


def work_away(root, token, stop, log):
    """Write down each thing that the server acknowledges, and each time that it is cut off in the middle of one."""
    os.environ["PARTREV_TOKEN"] = token
    repository = Repository(root)
    repository.switch(root.name, create=True)

    def push(name):
        (root / f"{name}.bin").write_bytes(random.randbytes(50_000))
        (root / f"{root.name}.part.toml").write_bytes(plate(random.randrange(60, 200)))
        repository.commit(name, checked=False)
        result = repository.push()
        assert result.ok, result
        return root.name, result.new

    def lock(name):
        (root / f"{name}.bin").touch()
        assert repository.lock(f"{name}.bin").ok
        return f"{name}.bin"

    def comment(name):
        repository.change_orders().comment("ECO-1", name)
        return name

    with open(log, "a", buffering=1) as out:
        for n in count():
            if stop.is_set():
                return
            step = (push, lock, comment)[n % 3]
            try:
                print(json.dumps([step.__name__, step(f"{root.name}-{n}")]), file=out)
            except PartrevError as error:
                if "could not connect" not in error.message:
                    print(json.dumps(["cut off", error.message]), file=out)
                time.sleep(0.3)


def kills(hub, folder, options):
    founded(hub, folder, 12, 1)
    with socket.create_server(("127.0.0.1", 0)) as unused:  # nothing answers there, so each notice stays in the outbox
        webhooks.add(hub.root, "down", f"http://127.0.0.1:{unused.getsockname()[1]}/", ("review",))
    stop, log, chance = SPAWN.Event(), folder / "acknowledged", random.Random(1)
    log.touch()
    workers = [SPAWN.Process(target=work_away, args=(*each, stop, log), daemon=True) for each in clones(hub, folder, 3)]
    for worker in workers:
        worker.start()
    pinned = []
    for n in range(options.kills):
        browser, size = hub.browser("Inspector"), log.stat().st_size
        assert browser.answer("ECO-1", "comment", feature="Pad", text=f"pinned {n}").status_code == 303
        pinned.append(f"pinned {n}")
        until(lambda size=size: log.stat().st_size > size)
        time.sleep(chance.uniform(0, 1))
        hub.kill()
        hub.start()
    stop.set()
    for worker in workers:
        worker.join()
        assert worker.exitcode == 0

    said = [json.loads(line) for line in log.read_text().splitlines()] + [["pinned comment", each] for each in pinned]
    hub.browser("Inspector").answer("ECO-1", "comment", feature="Pad", text="the last")
    until(lambda: not hub.team.comments.untold())
    with hub.store() as store:
        tips, locks = store.history.refs("branch/"), locks_in(store)
        comments = {each.text for each in [*order_in(store, "ECO-1").events, *hub.team.comments.on("ECO-1")]}
        notices = {json.loads(each.payload)["data"]["text"].rpartition(": ")[2] for each in store.outbox.listed()}
        is_there = {
            "push": lambda what: leads_to(store, what[1], tips[what[0]]),
            "lock": locks.__contains__,
            "comment": (comments & notices).__contains__,
            "pinned comment": (comments & notices).__contains__,
            "cut off": lambda _: True,
        }
        lost = [each for each in said if not is_there[each[0]](each[1])]
    run("verify", cwd=hub.root)
    print(f"{options.kills} kills: {dict(Counter(kind for kind, _ in said))}; lost: {lost or 'none'}; `verify` passes")
    print(
        f"  how they were cut off: {dict(Counter(what.partition(': ')[2] for kind, what in said if kind == 'cut off'))}"
    )
    assert not lost


def uploads(hub, folder, options):
    hub.add("Uploader", "designer")

    def refusal(size):
        head = f"POST /api/team/put HTTP/1.1\r\nHost: h\r\nAuthorization: Bearer {hub.tokens['Uploader']}\r\n"
        with socket.create_connection(("127.0.0.1", hub.port), timeout=0.5) as line, suppress(TimeoutError):
            start = time.perf_counter()
            line.sendall(f"{head}Content-Length: {size}\r\n\r\n".encode())
            status = int(line.recv(100).split()[1])
            return time.perf_counter() - start, status

    hub.api("Uploader", "me")
    for label, size, before in (("past the size", 1001 * 10**6, 0), ("past the rate", 900 * 10**6, 2)):
        assert [refusal(size) for _ in range(before)] == [None] * before  # it waits for these to arrive
        seconds, status = sorted(refusal(size) for _ in range(9))[4]
        print(f"An upload {label} is refused with {status} in {1000 * seconds:.0f} ms, before any of it is sent")


def main():
    jobs = {"load": load, "kills": kills, "uploads": uploads}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("jobs", nargs="*", choices=[*jobs, []])
    parser.add_argument("--postgres", action="store_true")
    parser.add_argument("--people", type=int, default=50, help="who browse")
    parser.add_argument("--think", type=float, default=3, help="mean seconds between one person's pages")
    parser.add_argument("--pushers", type=int, default=8, help="who push")
    parser.add_argument("--pause", type=float, default=10, help="mean seconds between one person's pushes")
    parser.add_argument("--parts", type=int, default=200, help="in the repository")
    parser.add_argument("--seconds", type=float, default=60, help="of the load")
    parser.add_argument("--kills", type=int, default=50, help="of the server")
    options = parser.parse_args()
    with ExitStack() as stack:
        postgres = stack.enter_context(Server()) if options.postgres else None
        for name in options.jobs or jobs:
            with (
                tempfile.TemporaryDirectory() as folder,
                Hub(Path(folder, "hub"), database=postgres and postgres.schema()) as hub,
            ):
                jobs[name](hub, Path(folder), options)
                assert "Traceback" not in hub.log.read_text(), hub.log.read_text()


if __name__ == "__main__":
    main()
