"""STL and 3MF files: parts that are only triangles."""
