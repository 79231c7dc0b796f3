"""Saved models: the file format, its migrations, and the types that may be loaded."""

from ._model_file import FORMAT_VERSION, is_model, load_model, save_model, write_model
