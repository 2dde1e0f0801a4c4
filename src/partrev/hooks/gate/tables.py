"""Reading the tables of a policy."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import gitmatch

from partrev.base.errors import PartrevError
from partrev.base.paths import folded
from partrev.model.tables import keyed


def no_settings(table: Mapping[str, Any]) -> None:
    """Refuse any setting, for a rule that has none."""
    keyed(table, ())


@dataclass(frozen=True)
class Paths:
    """Patterns as in .gitignore, but case does not count, and a Windows path works too."""

    patterns: Sequence[str]

    def __post_init__(self) -> None:
        try:
            self._compiled  # noqa: B018
        except gitmatch.InvalidPatternError as error:
            raise PartrevError(f"{error.pattern!r} is not a pattern", "Write a [ in a name as [[].") from None

    def __call__(self, path: str) -> bool:
        return bool(self._compiled.match(folded(path)))

    def unmatched(self, paths: Collection[str]) -> list[str]:
        """List the patterns that match none of these paths."""
        return [each for each in self.patterns if each[:1] != "!" and not any(map(Paths([each]), paths))]

    @cached_property
    def _compiled(self) -> gitmatch.Gitignore[str]:
        return gitmatch.compile([folded(each.strip()).replace("\\", "/").removeprefix("./") for each in self.patterns])


def by_path(table: Mapping[str, Any], keys: Collection[str] = ()) -> Iterator[tuple[str, Any]]:
    """Yield the entries of a table whose keys are paths. `keys` are those that an entry's own table may have.

    TOML takes the dot in a bare bracket.FCStd for a table within a table, and this undoes that.
    """
    for path, value in table.items():
        if isinstance(value, Mapping) and value and not any(key.lower() in keys for key in value):
            yield from by_path({f"{path}.{key}": inner for key, inner in value.items()}, keys)
        else:
            yield path, value
