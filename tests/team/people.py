"""People who share a repository."""

from partrev import Repository
from partrev.repo.hosting import init_bare
from partrev.repo.remotes import Remote
from partrev.storage.addresses import parse
from tests.repositories import Folder, fcstd, plate
from tests.transcript import refused, run

START = {"plate.part.toml": plate(), "box.FCStd": fcstd(Box=(1, 2, 3)), "drawing.pdf": b"%PDF 1"}


class Person(Folder):
    """A clone, whose folder's name is its user's."""

    def __init__(self, path, url=None):
        if url:
            Repository.clone(url, path)
        super().__init__(path)
        self.repository.configure("user.name", path.name)

    def commit(self, files, message="Edit", **options):
        self.write(files)
        return self.repository.commit(message, **options)

    def run(self, *arguments, status=0):
        return run(*arguments, status=status, cwd=self.root)

    def refused(self, *arguments):
        return refused(*arguments, cwd=self.root)

    @property
    def head(self):
        return self.repository.resolve("HEAD")

    def files(self):
        found = (file for file in self.root.rglob("*") if ".partrev" not in file.parts and file.is_file())
        return {file.relative_to(self.root).as_posix(): file.read_bytes() for file in found}


def founded(folder, url, files=START):
    """Ann, who has made the shared repository and pushed to it."""
    init_bare(url)
    ann = Person(folder / "ann")
    ann.commit(files, "Start")
    assert ann.repository.push(url).ok
    return ann


def opened(url, write=False):
    return Remote(None, parse(str(url))).open(write=write)


def tip(url, branch="main"):
    with opened(url) as store:
        return store.history.ref(f"branch/{branch}")
