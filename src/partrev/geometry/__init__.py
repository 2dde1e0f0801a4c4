"""All use of OpenCASCADE: replay, naming, cache, measures and meshes."""
