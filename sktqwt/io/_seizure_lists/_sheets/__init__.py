"""Tables of seizures: ``_schema`` proposes a meaning, and ``_rows`` applies it."""
