"""Version control that understands CAD."""
