from tests.links.structures import bar, frame, panel
from tests.links.test_propagate import committed
from tests.transcript import run


def test_blame_names_the_link_that_caused_a_feature():
    frame(), bar(), panel()
    committed()
    run("propagate", "--yes")
    web, cut = run("blame", "frame.part.toml", "--json").json["features"]
    cause = "link pass1 of panel.asm.toml, from stringer1 (stringer.part.toml)"
    assert (web["added"]["cause"], cut["added"]["cause"]) == ("", cause)
    assert cause in run("blame", "frame.part.toml").out
    assert cause in run("log", "frame.part.toml", "--feature", cut["name"]).out
