"""Opening and building a part of any format, and the `Format` interface that each format fills in."""
