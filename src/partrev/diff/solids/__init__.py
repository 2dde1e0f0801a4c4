"""Comparing shapes that have no history: face by face, then feature by feature."""
