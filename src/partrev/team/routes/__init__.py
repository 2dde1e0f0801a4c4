"""The server's own routes. All but those of `strangers` take a signed-in reader, and most take more."""
