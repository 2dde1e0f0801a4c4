"""`partrev cherry-pick`."""

from partrev.cli.replaying import command_for

command = command_for("cherry_pick", "Do here what a revision, or one feature of it, did on another branch.")
