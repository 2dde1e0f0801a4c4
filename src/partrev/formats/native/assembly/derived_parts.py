"""The derived parts of a native assembly: native parts that import another, and add the cuts of one instance."""

import posixpath
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import count

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.text import Text
from partrev.base.toml.parsing import parse
from partrev.formats.native.editor import rewrite
from partrev.formats.native.link_target import NativeTarget, table_text
from partrev.links.marks import relative
from partrev.parts.link_target import DERIVED_HEADING, DerivedParts, Site
from partrev.parts.reading import Neighbour


class NativeDerivedParts(DerivedParts):
    """Each lies beside its assembly, as panel-frame1.part.toml does."""

    def names(self, site: Site) -> Iterator[str]:
        folder, file = posixpath.split(site[0])
        stem = posixpath.join(folder, f"{file[: -len('.asm.toml')]}-" + re.sub(r"[^\w.+-]", "_", site[1]))
        yield f"{stem}.part.toml"
        yield from (f"{stem}-{number}.part.toml" for number in count(2))

    def open(
        self, site: Site, path: str, data: bytes | None, neighbour: Neighbour, part: str, find: Callable[[str], str]
    ) -> tuple[NativeTarget, bool]:
        if data is None:
            base_table = table_text({"name": "base", "kind": "import", "file": relative(part, path)})
            data = f"{DERIVED_HEADING}\n\n{base_table}".encode()
        found = NativeTarget(path, data, neighbour)
        base, *rest = found.tables.get("feature") or [{}]
        if base.get("kind") != "import" or not isinstance(base.get("file"), str):
            hint = f"Delete `derived` from {site[1]} in {site[0]}, and propagate makes a new one."
            raise PartrevError("not a derived part: its first feature is no import", hint, path=path)
        if find(beside(path, base["file"])) != part:
            text, features = Text.decode(data, path), [{**base, "file": relative(part, path)}, *rest]
            data = text.encode(rewrite(text.text, found.tables, {**found.tables, "feature": features}, path))
            found = NativeTarget(path, data, neighbour)
        return found, _is_added_to(found)

    def assign(self, assembly: str, data: bytes, derived: Mapping[str, str]) -> bytes:
        text = Text.decode(data, assembly)
        tables = parse(text.text, assembly)
        instances = [dict(table) for table in tables["instance"]]
        for table in instances:
            if derived.get(table["name"]):
                table["derived"] = relative(derived[table["name"]], assembly)
            elif table["name"] in derived:
                del table["derived"]
        return text.encode(rewrite(text.text, tables, {**tables, "instance": instances}, assembly))


def _is_added_to(derived: NativeTarget) -> bool:
    """Whether the author has given it features or tables, or has changed its base, as by moving it."""
    own_fields = {key for table in derived.own for key in table} - {"name", "kind", "file", "label"}
    return bool(own_fields or derived.own[1:] or derived.tables.keys() - {"feature"})
