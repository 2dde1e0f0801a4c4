"""Search by words, and by a feature's kind and size."""

from dataclasses import dataclass

from partrev.base.paths import nfc
from partrev.repo.find import Match
from partrev.repo.log import LogEntry
from partrev.web.repository_view import FileEntry, RepositoryView

MOST = 200  # of each sort


@dataclass(frozen=True)
class Results:
    """What a search found."""

    files: list[FileEntry]
    features: list[Match]
    revisions: list[LogEntry]
    not_searched: list[str]
    more: bool  # than are listed


def search(
    view: RepositoryView, query: str, kind: str = "", parameter: str = "", low: str = "", high: str = ""
) -> Results:
    """Find the files and features of HEAD, and the revisions of every branch, that hold all of the words."""
    words, by_size = nfc(query).casefold().split(), any((kind, parameter, low, high))
    head = view.revision("HEAD")
    if head is None or not (words or by_size):
        return Results([], [], [], [], False)

    def holds(*texts: str) -> bool:
        text = nfc(" ".join(texts)).casefold()
        return all(word in text for word in words)

    found = view.repository.find(kind or None, parameter or None, low=low or None, high=high or None, revision=head)
    features = [
        match
        for match in found.matches
        if (match.kind != "origin" or kind)
        and holds(match.label, match.name, match.kind, match.path if by_size else "")
    ]
    files = [] if by_size else [each for each in view.files(head) if holds(each.path, each.number, each.description)]
    revisions = [] if by_size else [e for e in view.log("", None) if holds(e.id, e.message, e.author, *e.branches)]
    more = max(len(files), len(features), len(revisions)) > MOST
    return Results(files[:MOST], features[:MOST], revisions[:MOST], list(found.not_searched), more)
