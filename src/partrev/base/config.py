"""Settings: the repository's over the user's."""

import getpass
import os
import subprocess
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.base.root import data_folder, is_git
from partrev.base.system import user_settings_file
from partrev.base.text import read_text, typed

# These name a program to run, so only the user's own file counts for them.
_PERSONAL = ("engine.freecad", "engine.timeout")
KEYS = ("user.name", "user.email", *_PERSONAL)


def file_of(root: Path | None) -> Path:
    """Give the repository's settings file, or with no root the user's."""
    return data_folder(root) / "config.toml" if root else user_settings_file()


def settings(root: Path | None) -> dict[str, str]:
    """Read the settings that are in force: the user's, and over them the repository's."""
    found = {}
    for file in dict.fromkeys((file_of(None), file_of(root))):
        for section, table in _load(file).items():
            if not isinstance(table, MutableMapping):
                raise PartrevError(f"{section} is in no section", "Put it under a line such as [user].", path=file)
            for name, value in table.items():
                key = f"{section}.{name}".strip().lower()
                if key in _PERSONAL and file != file_of(None):
                    continue
                if key == "engine.timeout":
                    value = str(value)
                if key in KEYS and not isinstance(value, str):
                    raise PartrevError(f"{key} is not text", "Put the value in quotes.", path=file)
                if key in KEYS:  # any other may be a newer partrev's
                    found[key] = value.strip()
    return found


def known(key: str) -> str:
    """Give a key in its usual spelling. Raises PartrevError for an unknown one."""
    if key.lower() not in KEYS:
        raise PartrevError(f"{key}: no such setting", f"The settings are {', '.join(KEYS)}.")
    return key.lower()


def change(root: Path | None, key: str, value: str | None) -> None:
    """Set a key, or with None remove it. Comments in the file stay."""
    section, name = known(key).split(".")
    if root and known(key) in _PERSONAL:
        raise PartrevError(f"{key} is a setting of your own, and no repository's", "Add --global.")
    value = value and typed(value)
    if value and not value.isprintable():
        raise PartrevError(f"{key}: {value!r} is not one line of text", "Type it again.")
    settings(root)  # refuses a file that is broken
    file = file_of(root)
    document = _load(file)
    table = document.setdefault(_as_spelt(document, section), {})
    if value is None:
        table.pop(_as_spelt(table, name), None)
    else:
        table[_as_spelt(table, name)] = value
    file.parent.mkdir(parents=True, exist_ok=True)
    write_whole(file.resolve(), tomlkit.dumps(document).encode())


def section(root: Path, name: str) -> dict[str, Any]:
    """Read one table of the repository's own file, for settings that `partrev config` does not manage."""
    document = _load(file_of(root))
    table = document.get(_as_spelt(document, name), {})
    if not isinstance(table, MutableMapping):
        raise PartrevError(f"{file_of(root)}: {name} is in no section", f"Make it a table, such as [{name}.NAME].")
    return dict(table)


def set_table(file: Path, section: str, name: str, values: Mapping[str, str] | None) -> None:
    """Write [section.name], or with None remove it. Comments in the file stay."""
    document = _load(file)
    tables = document.setdefault(_as_spelt(document, section), tomlkit.table(is_super_table=True))
    if values is None:
        del tables[name]
    else:
        tables.setdefault(name, {}).update(values)
    write_whole(file.resolve(), tomlkit.dumps(document).encode())


def author(root: Path) -> str:
    """Give the user's "Name <email>": from our settings, else git's, else the login."""
    found = settings(root)
    name = found.get("user.name") or _from_git(root, "user.name") or _login()
    email = found.get("user.email") or ("" if found.get("user.name") else _from_git(root, "user.email"))
    return f"{name} <{email}>" if email else name


def _as_spelt(table: MutableMapping[str, Any], key: str) -> str:
    return next((spelt for spelt in table if spelt.lower() == key), key)


def _load(file: Path) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(read_text(file).replace("\xa0", " "))
    except (TOMLKitError, RecursionError) as error:
        hint = 'Mend or delete it. It should read [user], then name = "Your Name" in straight quotes.'
        raise PartrevError(f"not valid TOML: {error}", hint, path=file) from error


def _from_git(root: Path, key: str) -> str:
    if (given := os.environ.get(key.replace("user.", "GIT_AUTHOR_").upper())) and is_git(root):
        return given  # as the commits here have it
    try:
        done = subprocess.run(["git", "-C", root, "config", "--get", key], capture_output=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace").strip()


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"
