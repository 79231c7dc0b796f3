"""Study folders: the recordings in them, and their patients."""
