"""The solver of joints between rigid members. It needs no kernel, and knows no format."""
