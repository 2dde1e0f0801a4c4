"""The options of the commands that build many parts."""

from typing import Annotated

import typer

Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Build on this Dask scheduler's workers.")]
Workers = Annotated[int | None, typer.Option(min=1, metavar="N", help="Parts to build at once. [default: the cores]")]
