"""Tables of seizures: ``_header`` and ``_schema`` propose a meaning, and ``_rows`` applies it."""
