"""The features of the Part Design workbench, built in the coordinates of their body."""
