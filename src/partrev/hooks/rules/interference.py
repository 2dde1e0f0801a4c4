"""No two members of an assembly run into each other where they did not before."""

from collections.abc import Iterator

from partrev.hooks.gate import Change, Finding, Rule


def check(change: Change, _: None) -> Iterator[Finding]:
    impact = change.workshop.impact(rebuild=True)
    for clash in impact.clashes:
        hint = f"Move or resize {clash.first} or {clash.second}. `partrev impact --html` shows where."
        yield Finding(clash.assembly, clash.text, hint, "fault" if clash.kind == "interference" else "note")
    for part in impact.parts:
        if part.kind == "assembly" and part.verdict in ("fails", "not checked"):
            yield Finding(
                part.path, part.detail or "it does not rebuild", "`partrev build` on it says more.", "unchecked"
            )
    for text in impact.not_checked:
        if "interference" in text:
            yield Finding("", text, "Check it in the CAD program.", "unchecked")


RULE = Rule(check, default="block")
