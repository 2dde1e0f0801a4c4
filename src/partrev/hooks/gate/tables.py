"""Reading the tables of a policy. An error names the key and the nearest valid choice."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import gitmatch

from partrev.impact.trees import folded
from partrev.model.errors import PartrevError
from partrev.model.expressions.syntax import did_you_mean


def no_settings(table: Mapping[str, Any]) -> None:
    keyed(table, ())


def keyed(table: Any, keys: Iterable[str] | None = None, where: str = "") -> dict[str, Any]:
    """With `keys`, only those may stand in it, in any case."""
    if not isinstance(table, Mapping):
        raise PartrevError(f"{where or 'it'} is not a table", "Write it as a [heading] with lines of key = value.")
    if keys is None:
        return dict(table)
    known = list(keys)
    found = {choice(key, known, where, "key"): value for key, value in table.items()}
    if len(found) < len(table):
        raise PartrevError(f"{where or 'it'} has a key twice, in different letter case", "Delete one.")
    return found


def choice(value: Any, known: Iterable[str], where: str, noun: str = "value") -> str:
    by_case = {word.lower(): word for word in known}
    if not isinstance(value, str) or value.strip().lower() not in by_case:
        hint = did_you_mean(str(value), list(by_case.values()), "The choices")
        raise PartrevError(f"{where}{': ' * bool(where)}unknown {noun} {value!r}", hint)
    return by_case[value.strip().lower()]


def texts(value: Any, where: str) -> list[str]:
    """One, or a list."""
    found = [value] if isinstance(value, str) else value
    if not isinstance(found, list) or not all(isinstance(each, str) and each.strip() for each in found):
        raise PartrevError(f"{where} is not a list of names", 'Write it as ["first", "second"].')
    return [each.strip() for each in found]


def matcher(patterns: Iterable[str]) -> Callable[[str], bool]:
    """As in .gitignore, but case does not count, and a Windows path works too."""
    compiled = gitmatch.compile([folded(each.strip()).replace("\\", "/").removeprefix("./") for each in patterns])
    return lambda path: bool(compiled.match(folded(path)))
