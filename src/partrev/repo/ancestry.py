"""Which revisions lead to which."""

from partrev.storage.history import History


class Ancestry:
    """Holds the whole graph, so nothing that must stay quick in a long history uses it."""

    def __init__(self, history: History) -> None:
        self.revisions = {revision.id: revision for revision in history.revisions()}  # parents first

    def ancestors(self, *starts: str) -> set[str]:
        """They are among their own."""
        found, waiting = set(starts), list(starts)
        while waiting:
            for parent in self.revisions[waiting.pop()].parents:
                if parent not in found:
                    found.add(parent)
                    waiting.append(parent)
        return found

    def bases(self, ours: list[str], theirs: list[str]) -> list[str]:
        """The common ancestors that lead to no other, in an order that every clone agrees on."""
        common = self.ancestors(*ours) & self.ancestors(*theirs)
        best = common - {parent for revision in common for parent in self.revisions[revision].parents}
        return sorted(best, key=lambda revision: (self.revisions[revision].time, revision))
