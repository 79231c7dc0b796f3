"""Spikes, oscillations and onsets of a recording, and their scores for contacts and sides."""
