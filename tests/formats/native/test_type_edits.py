"""An edit to a part's own feature types is told, also where no feature shows it."""

import pytest

import partrev

PART = """
[types.peg.parameters]
side = "2 mm"

[[types.peg.feature]]
name = "stem"
kind = "box"
size = ["side", "side", 9]

[[feature]]
name = "plate"
kind = "box"
size = [20, 20, 3]
"""
USE = '[[feature]]\nname = "left"\nkind = "peg"\nside = 4\n'


@pytest.mark.parametrize("text", [PART, PART + USE])
@pytest.mark.parametrize(("default", "told"), [('"3 mm"', ["source: changed type peg"]), ("'2 mm'  # square", [])])
def test_a_default_that_no_feature_takes(tmp_path, text, default, told):
    (old := tmp_path / "old.part.toml").write_text(text)
    (new := tmp_path / "new.part.toml").write_text(text.replace('"2 mm"', default))
    (part,) = partrev.compare(old, new).parts
    assert [change.text for change in part.document] == told
    assert part.changed == bool(told)
