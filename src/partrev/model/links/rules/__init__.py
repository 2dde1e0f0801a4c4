"""Every rule that a link can have, by the word that a file gives."""

from partrev.model.links.rules import cutout, holes, joggle

RULES = {"cutout": cutout.RULE, "joggle": joggle.RULE, "holes": holes.RULE}
