"""Random histories and edits. Sizes are on a coarse grid, so that faces often touch and coincide."""

from dataclasses import replace

from partrev.model.frame import Frame
from tests.geometry.blocks import box, cylinder


def random_feature(random, name, span, **options):
    op = random.choice(["cut", "cut", "cut", "add"])
    x, y = random.randrange(-1, span) * 10, random.randrange(-1, span) * 10
    z = random.choice([(0, 20), (10, 20), (10, 30), (-10, 30), (0, 10), (15, 30), (20, 30)])
    if random.random() < 0.12:  # from the side
        tool = cylinder(name, op, 0, 0, 2.5, (0, random.choice([15, span * 12])), **options)
        return replace(tool, frame=Frame.about((0, 1, 0), 90, (-5, y + 2.2, 11)))
    if random.random() < 0.35:
        return cylinder(name, op, x + 0.5, y + 0.25, random.choice([3, 4, 7]), z, **options)
    length, width = (random.choice([5, 10, 10, 20, 20, span * 12 if random.random() < 0.3 else 5]) for _ in "xy")
    return box(name, op, (x, x + length), (y, y + width), z, **options)


def random_history(random, count, span, **options):
    stock = box("stock", "add", (0, span * 10), (0, span * 10), (0, 20), **options)
    return [stock, *(random_feature(random, f"f{number}", span, **options) for number in range(count))]


def edited(random, history, span, **options):
    """One feature is replaced, nudged, deleted, inserted or moved to another place in the history."""
    history, at = list(history), random.randrange(1, len(history))
    match random.choice(["replace", "replace", "nudge", "nudge", "delete", "insert", "reorder"]):
        case "replace":
            history[at] = random_feature(random, history[at].name, span, **options)
        case "nudge":
            x, y, z = history[at].frame.position
            moved = replace(history[at].frame, position=(x + random.choice([-10, -5, 5, 10]), y, z))
            history[at] = replace(history[at], frame=moved)
        case "delete":
            del history[at]
        case "insert":
            history.insert(at, random_feature(random, f"new{random.getrandbits(32)}", span, **options))
        case "reorder":
            history.insert(random.randrange(1, len(history)), history.pop(at))
    return history
