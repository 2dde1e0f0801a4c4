"""People, as authors are written: "Name <address>", a name alone, or an address alone."""

import re


def is_same_person(one: str, other: str) -> bool:
    """Tell whether two spellings mean one person: by address where both have one, else by name."""
    (name, address), (other_name, other_address) = _split(one), _split(other)
    return address == other_address if address and other_address else name == other_name


def name_of(person: str) -> str:
    """Give a person's name, without their address."""
    return person.partition(" <")[0]


def _split(person: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.*?)\s*(?:<(.*)>)?", person.strip().casefold(), re.DOTALL)
    assert found
    return found[1], found[2] or (found[1] if re.fullmatch(r"\S+@\S+", found[1]) else "")
