import pickle

from partrev.base.errors import BadFileError, PartrevError


def test_an_error_keeps_its_path_and_cause_apart_even_across_processes():
    error = pickle.loads(pickle.dumps(BadFileError("Pad: no length", "Give one.", path="a: b.FCStd")))
    assert (error.path, error.cause, error.hint) == ("a: b.FCStd", "Pad: no length", "Give one.")
    assert str(error) == error.message == "a: b.FCStd: Pad: no length"


def test_an_error_about_another_file_still_names_it():
    error = PartrevError("damaged", path="pin.step")
    assert error.cause_in("pin.step") == "damaged"
    assert error.cause_in("hinge.FCStd") == "pin.step: damaged"
    assert error.about("pin.step").message == "pin.step: damaged"
    assert error.about("hinge.FCStd").message == "hinge.FCStd: pin.step: damaged"


def test_an_error_needs_no_path():
    error = PartrevError("no such branch", "List them.")
    assert (error.path, error.cause, error.message) == (None, "no such branch", "no such branch")
