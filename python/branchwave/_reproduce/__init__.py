"""The four experiments in section 7 of Chan and Privault's paper, with their figures and data."""

from .runner import reproduce

__all__ = ["reproduce"]
