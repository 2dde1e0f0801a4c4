"""Where other departments add their word on a part to an impact. Every form of the report prints it."""

from collections.abc import Callable, Iterable

from partrev.impact.results import Advice, Affected
from partrev.impact.trees import FileTree

# Called for each part whose verdict is "changes", with the trees before and after. `part.bodies` holds its rebuilt
# solids, old and new, and `part.disposition` what becomes of its stock. A what-if shows in the bodies, not the trees.
Adviser = Callable[[Affected, FileTree, FileTree], Iterable[Advice]]

ADVISERS: tuple[Adviser, ...] = ()
