"""The public face of partrev: it wires the layers together."""
