"""Three-way merges of models, of TOML tables and of lines, and the rebuild that judges the result."""
