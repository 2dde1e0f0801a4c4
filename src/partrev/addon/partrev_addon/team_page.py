"""Getting and sending changes, branches, and locks."""

import os
from typing import Any

from PySide import QtWidgets

from .context import Context, Page
from .files import is_git
from .merge_dialog import merge
from .program import Result
from .widgets import ask_path, ask_text, button, column, label, name_of, row, show_text

_NOT_SENT = {
    "behind": "Someone else has sent changes first. Get them, then send yours.",
    "locked": "Your changes are to files that others have locked:",
    "checked out": "That is someone's own working folder. Connect to a folder that holds only the team's history.",
    "refused": "The team's gate refuses your changes:",
}


class TeamPage(Page):
    """The team's repository, the branches, and the part's lock."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.remote, self.standing, self.locks = label(), label(), label()
        self._connect = button("Connect to a team's folder…", lambda: ask_path("The team's folder", self._connect_to))
        self._exchange = button("Get changes", self._pull), button("Send changes", self._push)
        self._lock = button("Lock this part…", self._lock_or_unlock)
        self.branches = QtWidgets.QComboBox()
        self._with_branch = button("Switch to it", self._switch), button("Merge it into mine", self._merge)
        new = button("New branch…", lambda: ask_text("A name for the new branch, such as thicker-base:", self._branch))
        team = label("The team", bold=True), self.remote, self.standing, self._connect, row(*self._exchange)
        branches = label("Other branches", bold=True), self.branches, row(*self._with_branch), new
        self._own = QtWidgets.QWidget()
        self._own.setLayout(column(*team, *branches))
        self._own.layout().setContentsMargins(0, 0, 0, 0)
        self._of_git = label("git keeps this history. Get, send, switch and merge with your git program.")
        self.setLayout(column(self._own, self._of_git, label("Locks", bold=True), self.locks, self._lock, None))

    def refresh(self) -> None:
        self._own.setVisible(not is_git(self.part.root))
        self._of_git.setVisible(is_git(self.part.root))
        self.context.read(["remote", "--json"], self._show_remote)
        self.context.read(["branch", "--json"], self._show_branches)

    def show_status(self, status: Any) -> None:
        far = status.get("upstream") or {}
        counts = {"to send": far.get("ahead"), "to get, when last seen": far.get("behind")}
        show_text(self.standing, " ".join(f"Commits {words}: {n}." for words, n in counts.items() if n))
        lines = [f"{each['path']}: {name_of(each['owner'])}. {each['reason']}" for each in status.get("locks", ())]
        self.locks.setText("\n".join(lines[:8] + ([f"and {len(lines) - 8} more"] if lines[8:] else [])) or "None.")
        self._lock.setText("Unlock this part" if self._is_locked() else "Lock this part…")

    def _show_remote(self, result: Result) -> None:
        remotes = result.json.get("remotes", ())
        self.remote.setText("\n".join(each["url"] for each in remotes) or "This history is only on this computer.")
        self._connect.setVisible(not remotes)
        for each in self._exchange:
            each.setEnabled(bool(remotes))

    def _show_branches(self, result: Result) -> None:
        chosen = self.branches.currentText()
        self.branches.clear()
        self.branches.addItems([each["name"] for each in result.json.get("branches", ()) if not each["current"]])
        self.branches.setCurrentText(chosen)
        for each in (self.branches, *self._with_branch):
            each.setEnabled(self.branches.count() > 0)

    def _run(self, doing: str, arguments: list[str]) -> None:
        """Run a command, and show its own words."""
        say = self.context.said.emit
        self.context.run(doing, arguments, lambda result: say(result.out + result.said), self.part.root)

    def _connect_to(self, folder: str) -> None:
        def made(result: Result) -> None:
            if result.status == 0:
                self._run("Connecting…", ["remote", "add", "origin", folder])

        if os.listdir(folder):
            made(Result(0, "", ""))
        else:
            self.context.run("Connecting…", ["init", "--bare", folder], made, self.part.root)

    def _pull(self) -> None:
        merge(self.context, self.part.root, "Getting changes…", ["pull"])

    def _push(self) -> None:
        def done(result: Result) -> None:
            if pushed := result.json:
                lines = [_NOT_SENT.get(pushed["state"]) or ("Sent." if pushed["revisions"] else "The team has it all.")]
                lines += [f"• {each['path']}: {name_of(each['owner'])}" for each in pushed["locks"]]
                lines += [f"• {e['path']}: {e['text']}" for e in (pushed["verdict"] or {}).get("findings", ())]
                lines += ["What you have not committed is not sent."] if self.context.status.get("changes") else []
                self.context.said.emit("\n".join([*lines, result.said]))

        self.context.run("Sending changes…", ["push", "--json"], done, self.part.root)

    def _branch(self, name: str) -> None:
        self._run("Making the branch…", ["switch", "--create", "--", name])

    def _switch(self) -> None:
        name = self.branches.currentText()
        self.context.when_saved(self.part.root, lambda: self._run("Switching…", ["switch", name]))

    def _merge(self) -> None:
        merge(self.context, self.part.root, "Merging…", ["merge", self.branches.currentText()])

    def _is_locked(self) -> bool:
        return any(each["path"] == self.part.path for each in self.context.status.get("locks", ()))

    def _lock_or_unlock(self) -> None:
        file = self.part.file
        if self._is_locked():
            self._run("Unlocking…", ["unlock", file])
        else:
            ask_text(
                "Why do you lock it? The team sees this.", lambda why: self._run("Locking…", ["lock", file, "-m", why])
            )
