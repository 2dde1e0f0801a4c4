"""A file of variables builds to no solid."""

from collections.abc import Mapping

from partrev.geometry.builder import Rules


class VariablesRules(Rules):
    """Builds nothing."""

    def outputs(self) -> Mapping[str, str]:
        return {}


RULES = VariablesRules
