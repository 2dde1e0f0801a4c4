"""The package behind a supplier's link, which is made once and kept while the link lasts."""

import json
import logging
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partrev.api.releasing import write_package
from partrev.base.errors import PartrevError
from partrev.base.root import FOLDER
from partrev.repo.releases import ReleaseEvent
from partrev.storage.team.supplier_links import SupplierLink
from partrev.team.inbox import standing
from partrev.team.jobs import Progress
from partrev.team.server import Server
from partrev.web.repository_view import NotFoundError


@dataclass(frozen=True)
class Offer:
    """The one release that a link gives."""

    link: SupplierLink
    release: ReleaseEvent
    is_obsolete: bool
    file: Path

    def manifest(self) -> Any:
        """Read what the package says of itself."""
        with zipfile.ZipFile(self.file) as archive:
            return json.loads(archive.read("manifest.json"))


def offer_for(server: Server, secret: str) -> Offer:
    """Give what a link stands for, while it is in force."""
    link = server.team.supplier_links.find(secret)
    if link is None:
        raise NotFoundError("this link has expired, or was withdrawn", "Ask whoever sent it for a new one.")
    record = standing(server).releases[link.part]
    is_obsolete = link.letter in record.obsolete  # the manifest says so, and so the package is another
    file = server.root / FOLDER / "packages" / f"{link.hash}{'-obsolete' if is_obsolete else ''}.zip"
    return Offer(link, record.releases[link.letter], is_obsolete, file)


def make(server: Server, offer: Offer, progress: Progress) -> None:
    """Write the package, and remove those of links that have expired."""
    offer.file.parent.mkdir(exist_ok=True)
    files = list(offer.file.parent.glob("*.zip"))
    kept = tuple(link.hash for link in server.team.supplier_links.in_force())
    for file in (each for each in files if not each.name.startswith(kept)):
        file.unlink(missing_ok=True)
    if offer.file.exists():
        return
    try:
        write_package(server.root, offer.release, offer.is_obsolete, offer.file, offer.link.sources, progress)
    except PartrevError as error:
        logging.getLogger("partrev").error("No package of %s: %s", offer.release.path, error.message)
        raise PartrevError("the package could not be made", "Tell whoever sent you the link.") from error
