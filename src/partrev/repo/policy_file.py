"""The policy file's name and tables. Each table is read by the package that it speaks to."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from partrev.base.errors import BadFileError

if TYPE_CHECKING:
    from collections.abc import Mapping

    from partrev.parts.file_tree import FileTree

NAME = "partrev-policy.toml"
MAX_BYTES = 1 << 20


def tables_of(data: bytes, source: str) -> Mapping[str, Any]:
    """Parse a policy file. Raises BadFileError."""
    from partrev.base.text import Text
    from partrev.base.toml.parsing import parse

    if len(data) > MAX_BYTES:
        raise BadFileError(f"{source}: larger than the limit of 1 MiB", "Name parts by pattern, as frames/*.FCStd.")
    return parse(Text.decode(data, source).text, source)


def tables_in(tree: FileTree) -> Mapping[str, Any]:
    """Parse a tree's policy file. A tree without one has no tables."""
    data = tree.get(NAME)
    return {} if data is None else tables_of(data, NAME)
