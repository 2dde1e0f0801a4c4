"""Remotes, locks and the care of history: a group of `Repository`'s methods."""

from partrev.api.base import RepositoryBase


class Sharing(RepositoryBase):
    pass
