"""What an IGES file holds besides its faces and curves, in the form that `unread` gives for STEP."""

import re
from collections import defaultdict

from partrev.formats.step.records import hash_of, rounded
from partrev.formats.step.unread import PMI, PROPERTIES, topic
from partrev.model.feature import Value

_ANNOTATIONS = range(200, 300)
_PROPERTY = 406
_FIELD = re.compile(r" *(\d+)H|([^,;]*)[,;]?")
_REAL = re.compile(r"[-+]?(\d+\.\d*|\.\d+)([ED][-+]?\d+)?")


def unread_in(data: bytes) -> dict[str, Value]:
    """Give the annotations and properties of an IGES file, by topic."""
    parameters: dict[bytes, list[bytes]] = defaultdict(list)  # by the entity's place in the directory
    for line in data.splitlines():
        if line[72:73] == b"P":
            parameters[line[64:72]].append(line[:64])
    found: dict[str, list[tuple[list[str], list[str]]]] = defaultdict(list)
    for lines in parameters.values():
        kind = lines[0].partition(b",")[0].strip()
        if kind.isdigit() and (int(kind) in _ANNOTATIONS or int(kind) == _PROPERTY):
            found[PROPERTIES if int(kind) == _PROPERTY else PMI].append(_fields(b"".join(lines).decode("latin-1")))
    return {
        name: topic(
            [hash_of(repr(entity)) for entity in entities],
            (text for texts, _ in entities for text in texts),
            often_dropped=name != PMI,
        )
        for name, entities in found.items()
    }


def _fields(entity: str) -> tuple[list[str], list[str]]:
    """Its texts, and its type and real numbers. A whole number may point to another entity, so it is left out."""
    texts, numbers, at = [], [entity.partition(",")[0].strip()], 0
    while at < len(entity) and (field := _FIELD.match(entity, at)):
        at = field.end()
        if field[1]:
            texts.append(entity[at : at + int(field[1])])
            at += int(field[1])
        elif _REAL.fullmatch(word := field[2].strip()):
            numbers.append(rounded(float(word.replace("D", "E"))))
    return texts, numbers
