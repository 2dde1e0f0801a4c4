"""What a build says: plain data, so that reading it needs no kernel."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """Something that the author should know about a feature, and what to do about it."""

    text: str
    hint: str = ""
    feature: str = ""  # a builder leaves it empty for its own feature
    code: str = ""  # a stable word for programs, such as "no-effect"
