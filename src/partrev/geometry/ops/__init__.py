"""Modelling operations on named shapes. `owner` is the feature that names the new faces; angles are degrees."""
