"""The names that point at revisions."""

import re

from partrev.base.errors import PartrevError
from partrev.base.paths import nfc
from partrev.base.text import typed
from partrev.storage.heads import BRANCH, REMOTE

_NAME = re.compile(r"(?![-./])(?!.*(\.\.|//|/\.))[^\s~^:?*\[\\@]{1,200}(?<![./])")


def spelt(text: str) -> str:
    """Spell a name as refs hold it."""
    return nfc(typed(text)).replace("\0", "\ufffd")


def branch_name(text: str) -> str:
    """Check and spell a branch's name. The rules are git's, without "@", which parts a path from its revision."""
    name = spelt(text)
    if not (_NAME.fullmatch(name) and name.isprintable()) or name.upper() == "HEAD":
        hint = "Use up to 200 letters, digits and - _ . / with no spaces, such as thicker-base. HEAD is taken."
        raise PartrevError(f"{text or 'an empty name'}: not a name for a branch", hint)
    return name


def is_branch_name(name: str) -> bool:
    """Tell whether a name that came from elsewhere is valid just as it is spelt."""
    try:
        return branch_name(name) == name
    except PartrevError:
        return False


def named(refs: dict[str, str], name: str) -> str | None:
    """Give the revision of a branch, of a remote's branch, or of any ref by its whole name."""
    return next((refs[ref] for prefix in (BRANCH, REMOTE, "") if (ref := prefix + spelt(name)) in refs), None)
