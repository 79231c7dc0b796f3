"""The path under which detectors that were pickled with sktqwt 0.2.0 look for their network."""

from .network import SeizureNetwork

__all__ = ["SeizureNetwork"]
