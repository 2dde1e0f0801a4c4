"""A small product: a frame of two plates and a pin, in a machine that has two frames."""

from tests.impact.projects import box, instance
from tests.transcript import run

PLATE, PIN, FRAME, MACHINE = "plate.part.toml", "pin.part.toml", "frame.asm.toml", "machine.asm.toml"
POLICY = "partrev-policy.toml"


def plate(thickness=5):
    return box((40, 20, thickness)).encode()


FILES = {
    PLATE: plate(),
    PIN: box((2, 2, 10)).encode(),
    FRAME: (instance("a", PLATE) + instance("b", PLATE, (50, 0, 0)) + instance("pin", PIN, (0, 30, 0))).encode(),
    MACHINE: (instance("left", FRAME) + instance("right", FRAME, (0, 100, 0))).encode(),
}


def become(name):
    run("config", "--global", "user.name", name)


def commit(folder, files, message="Edit"):
    folder.write(files)
    run("commit", "-m", message)


def opened(*arguments):
    return run("change", "open", "-m", "A change", *arguments, "--json").json["id"]


def approved(*arguments):
    number = opened(*arguments)
    run("change", "submit", number)
    run("change", "approve", number)
    return number


def released(*arguments):
    """Gives the letters, by path."""
    order = run("change", "release", approved(*arguments), "--json").json
    return {item["path"]: item["letter"] for item in order["items"]}


def items(number):
    return [item["path"] for item in run("change", "show", number, "--json").json["items"]]


def letters():
    return {part["path"]: part["letter"] for part in run("release", "list", "--json").json["parts"] if part["letter"]}
