"""How a team server is set up."""

from dataclasses import dataclass
from importlib.util import find_spec

from partrev.base.errors import PartrevError
from partrev.storage.addresses import parse
from partrev.team.mail import Mailer

MB = 1_000_000


@dataclass(frozen=True)
class Settings:
    """What `serve --team` was told."""

    url: str  # at which people reach it, without a slash at the end
    mailer: Mailer | None = None
    scheduler: str | None = None  # a Dask scheduler's address
    session_hours: float = 7 * 24
    max_upload: int = 1000 * MB  # in one request; a large file comes in many
    upload_rate: int = 2000 * MB  # by one person in a minute

    @classmethod
    def read(
        cls,
        url: str,
        smtp: str | None,
        mail_from: str | None,
        scheduler: str | None,
        session_hours: float | None,
        max_upload: int | None,
        upload_rate: int | None,
    ) -> "Settings":
        """Check the command's options. Sizes are in MB, and None is the default."""
        if not (address := parse(url)).is_team_server:
            raise PartrevError("--url: that is no web address", "Write it as https://cad.example.com.")
        if mail_from and not smtp:
            raise PartrevError("--mail-from needs --smtp", "Give the mail server, as smtp://host.")
        if scheduler and not find_spec("distributed"):
            raise PartrevError("--scheduler needs Dask", "Install it: pip install 'partrev[cluster]'.")
        return cls(
            address.shown,
            Mailer.read(smtp, mail_from) if smtp else None,
            scheduler,
            cls.session_hours if session_hours is None else session_hours,
            max_upload * MB if max_upload else cls.max_upload,
            upload_rate * MB if upload_rate else cls.upload_rate,
        )
