"""Change orders: one request, one review and one release for all the files that a change touches."""
