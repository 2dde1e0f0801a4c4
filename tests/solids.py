"""The solids of a part that a test names by its path."""

from partrev.diff import faces
from partrev.parts import build
from partrev.repo.part_arguments import open_part


def build_bodies(path):
    return build.build_bodies(open_part(path))


def bodies_of(path):
    return faces.bodies_of(open_part(path))
