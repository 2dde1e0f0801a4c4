"""Whether a person may approve something."""

from collections.abc import Collection, Iterable

from partrev.base.errors import Refusal
from partrev.base.people import is_same_person, name_of
from partrev.lifecycle.policy import Approvers
from partrev.lifecycle.register import Register
from partrev.lifecycle.served import Served
from partrev.repo.revspec import before_the_cut
from partrev.storage.store import Store


def role_for(approvers: Approvers, person: str, wanted: str = "", filled: Collection[str] = ()) -> str:
    """Give the role in which a person approves: the one `wanted`, or else one that is not yet `filled`.

    It is empty where the policy names no roles. Refuses a person who holds none.
    """
    held = approvers.roles_of(person)
    fitting = [role for role in held if not wanted or role.casefold() == wanted.casefold()]
    if not fitting and (approvers.roles or wanted):
        people = "; ".join(f"{role}: {', '.join(map(name_of, each))}" for role, each in approvers.roles.items())
        hint = f"The policy names these. {people}." if people else "The policy names no roles."
        raise Refusal(f"{name_of(person)} is no approver{f' for {wanted}' if wanted else ''}", hint)
    return min(fitting, key=lambda role: role in filled, default="")


def require_others_work(person: str, authors: Iterable[str]) -> None:
    """Refuse a person who is among the authors."""
    if any(is_same_person(person, author) for author in authors):
        text = f"{name_of(person)} has changed or submitted it, and the policy forbids approving one's own work"
        raise Refusal(text, "Ask someone else to approve it.")


def authors_of(store: Store, register: Register, paths: Iterable[str], served: Served | None) -> list[str]:
    """List who has changed any of these files since its last release, on any branch that was merged.

    On a team server that is also whoever sent it such a revision, since anyone can commit in another's name.
    """
    waiting = [register.versions[path] for path in paths if path in register.versions]
    released = {each.part: {r.file for r in register.record(each.path).releases.values()} for each in waiting}
    authors, seen = {}, set()
    while waiting:
        version = waiting.pop()
        if version.file in released[version.part] or (version.part, version.revision) in seen:
            continue
        seen.add((version.part, version.revision))
        if version.revision in store.history.cut:
            raise before_the_cut(f"who changed {version.path}")
        revision = store.history.revision(version.revision)
        earlier = [each for parent in revision.parents if (each := store.history.version_in(parent, version.part))]
        if all(each.file != version.file for each in earlier):  # to move a file, or merge it whole, is not to change it
            authors[revision.id] = revision.author
        waiting += earlier
    return sorted({*authors.values(), *(served.senders(authors) if served else ())})
