"""Writing an FCStd: a model is set into the XML of the files that it came from, and all else stays as it was."""
