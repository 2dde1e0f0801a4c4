"""Three-way merges: of models, of TOML tables and of lines. Nothing here reads a file or needs the kernel."""
