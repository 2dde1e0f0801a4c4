"""Where a repository is, as people type it: a folder, a database or a team server. A password is taken out at once."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from partrev.base.errors import PartrevError

_URL = re.compile(r"([a-z][a-z0-9.-]+)(\+\w+)?://(.*)", re.IGNORECASE | re.DOTALL)
_QUERY = re.compile(r"\?(?=[A-Za-z_]+=)")
_SECRET_KEYS = ("password", "sslpassword")
_KINDS = "Give a folder, or a URL such as https://host or postgresql://user@host/database."


@dataclass(frozen=True)
class Address:
    """Where a repository is, with any password kept apart."""

    shown: str  # safe to print and to save
    path: Path | None = None  # of a folder or a file; None for a server
    secrets: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)

    @property
    def is_team_server(self) -> bool:
        """Whether it is reached over HTTP."""
        return self.path is None and self.shown.startswith(("http://", "https://"))

    def missing(self, options: Mapping[str, str]) -> dict[str, str]:
        """Pick the options that the URL does not set."""
        return {key: value for key, value in options.items() if not re.search(f"[?&]{key}=", self.shown)}

    def without_secrets(self, text: str) -> str:
        """Blot this address's passwords out of a text."""
        for secret in filter(None, self.secrets.values()):
            text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
        return text


def redacted(text: str) -> str:
    """Blot out of any text what looks like a password in a URL or a connection string."""
    text = re.sub(r"(?i)(password\s*=\s*)('[^']*'|[^\s&]+)", r"\1***", text)
    return re.sub(r"(:/+[^\s:/]*:)\S+@", r"\1***@", text)


def is_url(text: str) -> bool:
    """Tell a URL from a path."""
    return bool(_URL.fullmatch(text.strip()))


def parse(text: str, start: Path = Path()) -> Address:
    """Read an address as it was typed. A relative path counts from `start`."""
    url = _URL.fullmatch(text.strip())
    if url is None:
        mistyped = redacted(text) != text or re.match(r"[^\\]{2,}:.+@|postgres(ql)?[:+]", text)
        if not text.strip() or "\0" in text or (mistyped and not os.path.exists(start / text)):
            raise PartrevError("that address is neither a folder nor a URL", _KINDS)
        return _local(start / os.path.expanduser(text))
    scheme, rest = url[1].lower(), url[3]
    if scheme == "file":
        from urllib.request import url2pathname

        return _local(Path(url2pathname(rest.removeprefix("localhost"))))
    if scheme == "sqlite" and rest.startswith("/") and rest[1:]:
        return _local(start / rest[1:])
    if scheme in ("http", "https") and not url[2]:
        return _team_server(scheme, rest)
    if scheme not in ("postgresql", "postgres"):
        raise PartrevError(f"{scheme}://: partrev cannot reach a repository this way", _KINDS)
    return _server(rest)


def _local(path: Path) -> Address:
    path = Path(os.path.realpath(path))
    return Address(str(path), path)


def _team_server(scheme: str, rest: str) -> Address:
    if "@" in rest:
        hint = "Leave them out. `partrev login URL` saves your token, and PARTREV_TOKEN gives it to a script."
        raise PartrevError("a team server's address holds no name, password or token", hint)
    try:
        parts = urlsplit(f"{scheme}://{rest}")
        is_sound = parts.hostname and parts.port != 0 and re.fullmatch(r"[^\s/?#]+/*", rest) and rest.isprintable()
    except ValueError:
        is_sound = False
    if not is_sound:
        hint = "Give its host, and its port if it has one, as https://cad.example.com or http://127.0.0.1:8340."
        raise PartrevError("that is no address of a team server", hint)
    return Address(f"{scheme}://{parts.netloc.lower()}")


def _server(rest: str) -> Address:
    """People type "@", "/" and "?" in a password without escaping them, so the user's part ends at the last "@"."""
    place, query = [*_QUERY.split(rest, maxsplit=1), ""][:2]
    if "@" in query and "@" not in place and re.fullmatch(r"[^/\[]*:(?!\d*(/|$)).*", place, re.DOTALL):
        cut = rest.rindex("@")  # that "?" was in the password
        host, query = [*rest[cut:].split("?", 1), ""][:2]
        place = rest[:cut] + host
    who, _, host = place.rpartition("@")
    user, _, password = who.partition(":")
    if not all(re.fullmatch(r"(\[[^\]]*\]|[^:]*)(:\d*)?", one) for one in host.partition("/")[0].split(",")):
        raise PartrevError("that URL's port is not a number", _KINDS)
    secrets = {"password": unquote(password)} if password else {}
    options = []
    for option in filter(None, query.split("&")):
        key, _, value = option.partition("=")
        if unquote(key).lower() in _SECRET_KEYS:
            secrets[unquote(key).lower()] = unquote(value)
        else:
            options.append(f"{key}={quote(unquote(value), safe='/:,')}")
    shown = f"postgresql://{quote(unquote(user), safe='') + '@' if user else ''}{host}"
    return Address(f"{shown}?{'&'.join(options)}" if options else shown, None, secrets)
