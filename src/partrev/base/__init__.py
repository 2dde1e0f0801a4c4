"""What any program needs and no part of which knows CAD: errors, text, paths, files, settings and the cache."""
