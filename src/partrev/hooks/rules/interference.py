"""No two members of an assembly run into each other where they did not before."""

from collections.abc import Iterator

from partrev.hooks.gate import Change, Finding, Rule


def check(change: Change, _: None) -> Iterator[Finding]:
    """Find the new clashes, and the assemblies that could not be checked for them."""
    impact = change.workshop.impact(rebuild=True)
    for clash in impact.clashes:
        hint = f"Move or resize {clash.first} or {clash.second}. `partrev impact --html` shows where."
        yield Finding(clash.assembly, clash.text, hint, "fault" if clash.kind == "interference" else "note")
    for part in (part for part in impact.parts if part.kind == "assembly"):
        doubts = [
            text.removeprefix(f"{part.path}: ") for text in impact.not_checked if text.startswith(f"{part.path}: ")
        ]
        if part.verdict in ("fails", "not checked"):
            yield Finding(
                part.path, part.detail or "it does not rebuild", "`partrev build` on it says more.", "unchecked"
            )
        elif doubts:
            more = f" (and {len(doubts) - 1} more)" if doubts[1:] else ""
            text = doubts[-1].removeprefix("interference was not checked: ") + more
            yield Finding(part.path, text, "Check it in the CAD program. `partrev impact` says more.", "unchecked")


RULE = Rule(check, default="block")
