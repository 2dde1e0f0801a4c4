"""Ways to build a solid again from primitives, worked out from its face graph. Only a replay proves one."""
