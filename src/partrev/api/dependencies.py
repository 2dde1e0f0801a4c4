"""What parts use, and what a change touches: a group of `Repository`'s methods."""

from partrev.api.base import RepositoryBase


class Dependencies(RepositoryBase):
    pass
