"""Each format's way from three files to one."""
