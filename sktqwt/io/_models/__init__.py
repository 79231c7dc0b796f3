"""Saved models: the file format, its migrations, and the types that may be loaded."""
