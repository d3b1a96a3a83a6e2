"""`solve`, with its progress bar, checkpoints and clusters."""

from .driver import solve

__all__ = ["solve"]
