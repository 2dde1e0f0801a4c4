"""The event and blob store."""
