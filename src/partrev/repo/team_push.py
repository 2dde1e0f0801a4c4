"""Push to a team server: send the revisions, and ask it to move the branch. It makes every check itself."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

from partrev.base.errors import Refusal
from partrev.base.safe_paths import check_stored_path
from partrev.base.words import some
from partrev.repo import tags
from partrev.repo.fetch import Progress, fetch, tracking
from partrev.repo.http.client import TeamServer
from partrev.repo.locks import Lock
from partrev.repo.push import GateAnswer, Pushed, PushState, no_need, tip_to_push
from partrev.repo.remotes import Remote
from partrev.storage.store import Store
from partrev.storage.transfer import Transfer


@dataclass(frozen=True)
class _Answer:
    state: PushState
    old: str | None
    locks: tuple[Lock, ...]
    verdict: dict[str, Any] | None


def push(
    store: Store,
    remote: Remote,
    server: TeamServer,
    branch: str,
    read_verdict: Callable[[dict[str, Any]], GateAnswer],
    progress: Progress,
    *,
    all_tags: bool = False,
    only_revisions: bool = False,
) -> Pushed:
    """Push a branch, with the tags of revisions that the server then holds, or `all_tags`.

    Releases, orders and locks that the server has not recorded refuse the push, unless it is of `only_revisions`.
    """
    new = tip_to_push(store, branch)
    fetched = fetch(store, remote, server, [branch], progress, only=True)
    if not only_revisions:
        _refuse_own_entries(store, remote, server)
    old, transfer = fetched.branches.get(branch), Transfer(store, server, check_stored_path, progress)
    result = Pushed(str(remote), branch, no_need(store, old, new) or "pushed", old, new, warnings=fetched.warnings)
    if result.state == "pushed":
        transfer.deliver([new])
        said = server.ask("push", _Answer, progress, branch=branch, old=old, new=new)
        verdict = read_verdict(said.verdict) if said.verdict else None
        result = replace(result, state=said.state, old=said.old, locks=said.locks, verdict=verdict)
        if result.ok:
            store.history.set_ref(tracking(remote) + branch, new)
    if result.ok and (ours := tags.tags_in(store)):
        lacking, warnings = tags.lacking(ours, tags.tags_in(server))
        if all_tags:
            transfer.deliver(set(lacking.values()))
        added = server.ask("tags", list[str], tags=lacking) if lacking else []
        result = replace(result, tags=tuple(added), warnings=(*result.warnings, *warnings))
    return replace(result, **asdict(transfer.traffic))


def _refuse_own_entries(store: Store, remote: Remote, server: TeamServer) -> None:
    """The server has no way to take them. To push the rest in silence would let their author think that they stand."""
    ours, theirs = store.ledger.ids(), set(server.entry_ids())
    if entries := store.ledger.among([digest for digest in ours if digest not in theirs]):
        named = list(dict.fromkeys(f"{each.topic} of {each.data.get('path') or each.subject}" for each in entries))
        raise Refusal(
            f"{remote} takes no release, approval or lock that it has not recorded itself: here, the {some(named)}",
            "Nothing was pushed. Run `partrev push --only-revisions`, and take those steps again in a fresh clone.",
        )
