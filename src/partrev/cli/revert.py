"""`partrev revert`."""

from partrev.cli.replaying import command_for

command = command_for(
    "revert", "Undo a revision, one of its operations, or its change to one feature, and keep all done since."
)
