"""The commands: one file each, to parse, call the library and print."""
