"""Changes that keep most of an input's structure, so that it gets past the first check."""

import re

import atheris

NUMBERS = ["0", "-1", "1", "2", "0.5", "-2000", "1e308", "-1e308", "1e-320", "1e999", "nan", "inf", "9" * 30]
NUMBERS += ["9" * 400, "9" * 5000, "٣", "²", "1_0", "1,5"]
_WORD = re.compile(r'"[^"\n]{0,80}"|<<[^>]{0,80}>>|[\w$.]+|\s+|.', re.DOTALL)


def in_bytes(data):
    return atheris.Mutate(data, len(data) + 64)


def in_words(data, words, random):
    """Replaces, adds, drops, repeats or nests a few words of a text."""
    if random.random() < 0.2:
        return in_bytes(data)
    found = _WORD.findall(data.decode(errors="surrogateescape")) or [""]
    start = random.randrange(len(found))
    end = start + random.choice((1, 1, 2, 3, 8, 30))
    match random.randrange(7):
        case 0:
            found[start] = random.choice(words)
        case 1:
            found.insert(start, random.choice(words))
        case 2:
            del found[start:end]
        case 3:
            found[start:end] *= random.choice((2, 2, 2, 3, 3, 70, 1100))
        case 4:
            found.insert(random.randrange(len(found)), "".join(found[start:end]))
        case 5:
            opening, closing = random.choice(("()", "[]", "{}"))
            found[start:end] = [random.choice(words), opening, *found[start:end], closing]
        case _:
            numbers = [at for at, word in enumerate(found) if word[:1].isdigit()]
            found[random.choice(numbers or [start])] = random.choice(NUMBERS if random.random() < 0.6 else words)
    return "".join(found).encode(errors="surrogateescape")
