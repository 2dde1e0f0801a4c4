"""Release states and letters: a group of `Repository`'s methods."""

from partrev.api.base import RepositoryBase


class Releasing(RepositoryBase):
    pass
