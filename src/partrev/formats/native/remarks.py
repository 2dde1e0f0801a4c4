"""What only people write in a native file."""

import re

from partrev.base.text import decoded

_STRING = r"""(?:"(?:\\.|[^"\\\n])*"|'[^'\n]*')"""
# Any other string is matched only so that a "#" in it is not taken for a comment.
_STRING_OR_REMARK = rf"(?P<comment>#.*)|\blabel *= *(?P<label>{_STRING})|{_STRING}"


def remarks_in(data: bytes) -> set[str]:
    """Give the comments and labels of a native file."""
    found = re.finditer(_STRING_OR_REMARK, decoded(data))
    remarks = {each["comment"] or (each["label"] or "")[1:-1] for each in found}
    return {remark.strip() for remark in remarks} - {""}
