"""Paths and names as another system has them."""

from partrev.base.errors import PartrevError
from partrev.base.safe_paths import check_path
from partrev.repo.refs import branch_name


def is_safe(path: str) -> bool:
    """Tell whether partrev may write a file of this path."""
    try:
        check_path(path)
    except PartrevError:
        return False
    return True


def our_name(name: str) -> str:
    """Turn another system's name for a branch into one that partrev allows."""
    try:
        return branch_name(name)
    except PartrevError:
        return branch_name("_" + "".join(letter if letter.isalnum() else "-" for letter in name)[:190])
