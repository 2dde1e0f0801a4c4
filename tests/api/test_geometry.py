import pytest

import partrev
from partrev.reports.build import geometry_lines


def boxes(folder, name, *boxes):
    path = folder / f"{name}.part.toml"
    path.write_text("".join(f'[[feature]]\nname = "b{n}"\nkind = "box"\n{text}\n' for n, text in enumerate(boxes)))
    return path


def test_measures_of_two_versions(tmp_path):
    old, new = (boxes(tmp_path, f"v{t}", f"size = [100, 60, {t}]") for t in (10, 12))
    diff = partrev.compare_geometry(old, new, "2.5 g/cm^3")
    assert (diff.old.mass, diff.new.mass) == pytest.approx((0.15, 0.18))
    assert diff.new.inertia[2] == pytest.approx((0, 0, 0.18 * (100**2 + 60**2) / 12), abs=1e-6)
    assert list(geometry_lines(diff)) == [
        "volume    60 000 mm³ → 72 000 mm³ (+20%)",
        "area      15 200 mm² → 15 840 mm² (+4.21%)",
        "mass      150 g → 180 g (+20%), at 2500 kg/m³",
        "size      100 × 60 × 10 mm → 100 × 60 × 12 mm",
        "centroid  (50, 30, 5) mm → (50, 30, 6) mm",
        "inertia   46.25, 126.25, 170 kg·mm² → 56.16, 152.16, 204 kg·mm², about X, Y, Z at the centroid",
    ]


def test_a_side_that_fails_has_no_measures(tmp_path):
    eaten = boxes(tmp_path, "eaten", "size = [1, 1, 1]", 'size = [2, 2, 2]\nop = "cut"')
    diff = partrev.compare_geometry(None, eaten)
    assert (diff.old, diff.new, diff.notes) == (None, None, ("new: b1 fails: no solid is left after it",))


@pytest.mark.parametrize("density", [2700, "2700", "2700 kg/m^3", "2,7 g/cm³", "2.7g/cc", "2.7e3 kg/m3"])
def test_densities_as_people_type_them(density):
    assert partrev.compare_geometry(None, None, density).density == pytest.approx(2700)


@pytest.mark.parametrize("density", ["2.7", "steel", "5 mm", "-1 kg/m^3", ""])
def test_a_density_in_doubt_is_refused(density):
    with pytest.raises(partrev.PartrevError, match="density"):
        partrev.compare_geometry(None, None, density)
