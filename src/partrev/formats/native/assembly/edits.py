"""Edits to the text of an assembly, which keep its comments and layout."""

import re
from collections.abc import Iterable
from itertools import count

from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.base.toml.editor import appended, write_table
from partrev.base.toml.parsing import parse
from partrev.formats.native.assembly.reader import definitions, model_of
from partrev.formats.native.editor import rewrite
from partrev.formats.native.model.assembly import LINK
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.settings import Setting, read_setting, with_variable
from partrev.formats.native.table_edits import Tables, with_edit
from partrev.model.fields import suggest
from partrev.parts import formats
from partrev.parts.edited import Edited
from partrev.parts.reading import Neighbour

_LINK_HEADER = re.compile(r"\[\[[ \t]*link[ \t]*\]\]")


def with_settings(data: bytes, path: str, neighbour: Neighbour, settings: Iterable[str]) -> Edited:
    """Write settings into an assembly's instances, links and variables."""

    def edit(tables: Tables) -> Tables:
        names = dict.fromkeys(definition.name for definition in definitions(tables))
        for setting in settings:
            tables = _with_setting(tables, read_setting(setting, names, tables.get("variables", {})))
        return tables

    return with_edit(data, path, neighbour, edit)


def with_links(data: bytes, path: str, neighbour: Neighbour, links: Iterable[Tables]) -> tuple[bytes, list[str]]:
    """Add links to an assembly, and give its bytes and their names. One with no name is named after its ends."""
    model = formats.read(data, path, neighbour).model
    taken, named = set(model.by_name), []
    for link in links:
        first = link["reference"] if isinstance(link["reference"], str) else link["reference"][0]
        stem = f"{first}_{link['target']}".replace(".", "_").replace("/", "_")[:56]
        names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        named.append({"name": next(name for name in names if name not in taken), **link})
        taken.add(named[-1]["name"])
    text = Text.decode(data, path)
    old = parse(text.text, path)
    new = {**old, LINK: [*old.get(LINK, ()), *named]}
    model_of(new, path, neighbour)
    written = appended(text.text, "\n".join(write_table(f"[[{LINK}]]", link) for link in named))
    if LINK in old and not _LINK_HEADER.search(text.text):  # a list in brackets takes no more tables
        written = rewrite(text.text, old, new, path)
    return text.encode(written), [link["name"] for link in named]


def without_links(data: bytes, path: str, names: Iterable[str]) -> bytes:
    """Take links out of an assembly, and give its bytes."""
    text = Text.decode(data, path)
    old = parse(text.text, path)
    try:
        links = dict.fromkeys(each.name for each in definitions(old) if each.kind == LINK)
    except PartrevError as error:
        raise inside(path, error) from None
    gone = set(names)
    if unknown := gone - links.keys():
        name = min(unknown)
        raise PartrevError(f"no link is called {name}", suggest(name, links, "links"), path=path)
    return text.encode(rewrite(text.text, old, {**old, LINK: [t for t in old[LINK] if t["name"] not in gone]}, path))


def _with_setting(tables: Tables, setting: Setting) -> Tables:
    if not setting.feature:
        return with_variable(tables, setting)
    new = next(each for each in definitions(tables) if each.name == setting.feature).with_setting(setting)

    def changed(table: Tables) -> Tables:
        rule = {"rule": new.type if setting.path == ("rule",) else table["rule"]} if new.kind == LINK else {}
        return {"name": new.name, **rule, **new.typed}

    return {**tables, new.kind: [changed(each) if each["name"] == new.name else each for each in tables[new.kind]]}
