"""Planning how a part is machined. Each file is one on disk or `PATH@REV`."""

from collections.abc import Sequence

from partrev.machining import checking, planning
from partrev.machining.results import PartPlan, PlanCheck
from partrev.repo.part_arguments import PartArgument, open_optional, open_part


def plan(
    part: PartArgument,
    *,
    shop: PartArgument | None = None,
    annotations: PartArgument | None = None,
    without: Sequence[str] = (),
    solid: str | None = None,
) -> PartPlan:
    """Make a process plan for each solid of a part in any format, or give the reason why it has none.

    The annotations and the shop file are found beside the part, unless they are given. `without` names machines,
    processes or tools that are out of use.
    """
    return planning.plan(
        open_part(part), shop=open_optional(shop), annotations=open_optional(annotations), without=without, solid=solid
    )


def check_plan(
    old: PartArgument,
    new: PartArgument,
    *,
    shop: PartArgument | None = None,
    annotations: PartArgument | None = None,
    solid: str | None = None,
) -> PlanCheck:
    """Tell whether the plan for `old` still makes `new`. They may be in any two formats.

    Each has the annotations that are beside it, unless `annotations` gives them to both. The shop is the new one's.
    """
    return checking.check_plan(
        open_part(old), open_part(new), shop=open_optional(shop), annotations=open_optional(annotations), solid=solid
    )
