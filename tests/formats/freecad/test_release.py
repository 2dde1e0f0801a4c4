import pytest

from partrev.formats.freecad.release import UNKNOWN, release_in


@pytest.mark.parametrize(
    ("program", "release"),
    [
        ("0.19R24276 (Git)", (0, 19)),
        ("FreeCAD 1.0R39109 (Git)", (1, 0)),
        ("1.10R1", (1, 10)),
        ("2021.1015R24301 +4280 (Git)", (2021, 1015)),
        ("FreeCAD", UNKNOWN),
        ("", UNKNOWN),
    ],
)
def test_a_release_is_its_two_numbers(program, release):
    assert release_in(program) == release
