"""Variables that several native files share: `*.vars.toml`."""
