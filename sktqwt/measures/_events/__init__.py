"""Spikes and high-frequency oscillations, and the envelopes that they are found in."""
