"""Native assemblies: `*.asm.toml`."""
