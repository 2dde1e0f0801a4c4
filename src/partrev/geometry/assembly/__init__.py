"""Native assemblies in the kernel."""
