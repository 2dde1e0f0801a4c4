"""What the Assembly workbench saves: members, joints, and the ways to their picks. Nothing here needs the kernel."""
