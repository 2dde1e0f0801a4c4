"""Comparing solids face by face. A patch is one face as an engineer sees it, and a skin is all of a body's patches."""
