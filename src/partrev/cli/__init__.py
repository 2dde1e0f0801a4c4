"""The command line: one file a command, which parses, calls the library and prints."""

import atexit
import os
import sys
from collections.abc import Sequence
from gc import freeze, set_threshold  # the name gc is a command's here
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import partrev
from partrev.base.errors import Refusal
from partrev.base.progress import DISPLAY
from partrev.cli import options, output
from partrev.cli.progress import progress_line

# As on the help page. Each names a module here that has a function `command`, or a Typer `app` of subcommands. Only
# the module of the command that runs is imported.
TASKS = {
    "Keep history": "init status commit log show blame find restore watch config addon rescue",
    "See a change": "diff tree serve",
    "Edit and build": "set build recognize recover plan cache",
    "Branch and merge": "branch switch merge merge-file resolve revert cherry-pick",
    "Follow a change across parts": "uses where-used bom impact link propagate",
    "Release": "change release",
    "Move and copy files": "mv copy relink",
    "Work as a team": "clone remote push pull lock unlock locks login logout users",
    "Plug into a vault": "check hooks import check-in webhooks",
    "Look after a repository": "verify gc bundle",
}
COMMANDS: list[str] = [name for names in TASKS.values() for name in names.split()]

atexit.register(freeze)  # a process that is ending need not look for garbage


def _module_of(command: str) -> Any:
    return import_module(f"{__name__}.{command.replace('-', '_')}")


def _summary(command: str) -> str:
    """Give the first line of a command's help, without the cost of making the command."""
    module = _module_of(command)
    if app := getattr(module, "app", None):
        text = app.registered_callback.callback.__doc__ if app.registered_callback else app.info.help
    else:
        text = module.command.__doc__
    return str(text).partition("\n")[0]


class _Commands(TyperGroup):
    """The commands, grouped by task and loaded on use."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(name.ljust(width), _summary(name)) for name in names.split()])

    def list_commands(self, ctx: Any) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            return None
        module = _module_of(cmd_name)
        single = getattr(module, "app", None)
        if single is None:
            single = typer.Typer(add_completion=False, rich_markup_mode=None)
            single.command(cmd_name)(module.command)
        found = typer.main.get_command(single)
        found.name = cmd_name
        return options.name_values(found)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from partrev.cli.mistakes import no_such_command

            raise no_such_command(args[0], COMMANDS)
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        # Left to typer, these would end in exit statuses of its own, and 1 means a refusal here.
        try:
            return super().invoke(ctx)
        except (KeyboardInterrupt, BrokenPipeError, EOFError) as error:
            output.explain(error)
            raise typer.Exit(2) from error


app = typer.Typer(cls=_Commands, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]})


@app.callback(invoke_without_command=True)
def _root(
    ctx: typer.Context, version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False
) -> None:
    """Version control that understands CAD."""
    if version:
        output.say(f"partrev {partrev.__version__}")
        raise typer.Exit
    if ctx.invoked_subcommand is None:
        typer.echo(ctx.get_help())
    elif ctx.invoked_subcommand not in ("watch", "serve", "addon"):  # these stay running, while add-ons may change
        from partrev.parts.engine_results import sharing_engine_results

        ctx.with_resource(sharing_engine_results())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 when done, 1 for a refusal that is an answer, and 2 for an error."""
    output.prepare_streams()
    set_threshold(50_000)  # imports and models make many objects and little garbage
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads cost more than our small matrices gain
    if arguments is None:  # a process of its own, which will not last: leave the kernel loaded for the next
        os.environ.setdefault("PARTREV_KEEP_KERNEL", "300")
    DISPLAY.set(progress_line)
    try:
        status = typer.main.get_command(app).main(arguments, prog_name="partrev", standalone_mode=False)
        sys.stdout.flush()
    except (Exception, KeyboardInterrupt) as error:
        output.explain(error)
        if isinstance(error, Refusal) and "--json" in (sys.argv if arguments is None else arguments):
            output.print_json({"refused": error.message, "hint": error.hint, "verdict": error.verdict})
        return 1 if isinstance(error, Refusal) else 2
    return status if isinstance(status, int) else 0
