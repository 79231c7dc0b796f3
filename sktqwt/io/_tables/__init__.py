"""Signals in text, workbooks and arrays, and tables of features."""
