"""Users' text in Markdown."""

import pytest

from partrev.reports.markdown import fenced, plain


@pytest.mark.parametrize(("character", "shown"), [("\x1b", "x1b"), ("\0", "x00"), ("\x9b", "x9b"), ("\u202e", "u202e")])
def test_a_control_character_is_spelt_out(character, shown):
    assert plain(f"a{character}b") == f"a\\\\{shown}b"
    assert fenced([f"a{character}b"]) == f"```text\na\\{shown}b\n```"
