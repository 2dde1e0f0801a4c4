"""Files of shared variables in the kernel."""
