"""Sends e-mail through an SMTP server."""

import os
import re
import smtplib
import ssl
from dataclasses import dataclass
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import formatdate
from urllib.parse import unquote, urlsplit

from partrev.base.errors import PartrevError

PASSWORD = "PARTREV_SMTP_PASSWORD"
TIMEOUT = 15.0  # seconds for each answer

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_ADDRESS = re.compile(r"[a-z0-9_%+'=-]+(\.[a-z0-9_%+'=-]+)*@[a-z0-9-]+(\.[a-z0-9-]+)*")


def checked_address(text: str) -> str:
    """Give an e-mail address in lower case, or refuse it."""
    if len(text) > 254 or not _ADDRESS.fullmatch(address := text.strip().lower()):
        raise PartrevError(f"{text[:80]!r} is no e-mail address", "Write it as name@example.com.")
    return address


@dataclass(frozen=True)
class Mailer:
    """An SMTP server, and the address that mail comes from."""

    scheme: str
    host: str
    port: int
    user: str
    sender: str

    @classmethod
    def read(cls, url: str, sender: str | None) -> "Mailer":
        """Read smtp://host, smtp+starttls://user@host or smtps://user@host, each with any port."""
        hint = "Write smtp://host, smtp+starttls://user@host or smtps://user@host."
        try:
            parts = urlsplit(url)
            port = parts.port or _PORTS[parts.scheme]
        except (ValueError, KeyError):
            raise PartrevError("--smtp: that is no address of a mail server", hint) from None
        if parts.scheme not in _PORTS or not parts.hostname:
            raise PartrevError("--smtp: that is no address of a mail server", hint)
        if parts.password:
            raise PartrevError("--smtp: others could read a password there", f"Put it in the variable {PASSWORD}.")
        if parts.username and parts.scheme == "smtp":
            raise PartrevError("--smtp: the password would travel in the clear", hint)
        if not sender:
            raise PartrevError("--smtp needs --mail-from", "Give the address that notices come from.")
        return cls(parts.scheme, parts.hostname, port, unquote(parts.username or ""), checked_address(sender))

    def send(self, key: str, name: str, address: str, subject: str, body: str) -> str:
        """Send one message, and say what went wrong, if anything. Its `key` makes its id, the same at each try."""
        message = EmailMessage()
        message["From"], message["To"] = (
            Address("partrev", addr_spec=self.sender),
            Address(_plain(name), addr_spec=address),
        )
        message["Subject"], message["Date"] = _plain(subject), formatdate(localtime=True)
        message["Message-ID"] = f"<{key}@{self.sender.partition('@')[2]}>"
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(body, cte="quoted-printable")
        try:
            with self._connected() as server:
                if self.scheme == "smtp+starttls":
                    server.starttls(context=ssl.create_default_context())
                if self.user:
                    server.login(self.user, os.environ.get(PASSWORD, ""))
                server.send_message(message, self.sender, [address])
        except (OSError, UnicodeError) as error:  # smtplib's own errors are among the first
            return f"{type(error).__name__}: {error}"
        return ""

    def _connected(self) -> smtplib.SMTP:
        if self.scheme == "smtps":
            return smtplib.SMTP_SSL(self.host, self.port, timeout=TIMEOUT, context=ssl.create_default_context())
        return smtplib.SMTP(self.host, self.port, timeout=TIMEOUT)


def _plain(text: str) -> str:
    """Text for a header. What is written as =?...?= would be decoded there, and could hold a new line."""
    return " ".join(text.replace("=?", "= ?").split())
