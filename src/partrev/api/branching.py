"""Branches, merges and blame: a group of `Repository`'s methods."""

from partrev.api.base import RepositoryBase


class Branching(RepositoryBase):
    pass
