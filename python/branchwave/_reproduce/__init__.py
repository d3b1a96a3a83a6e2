"""The experiments in section 7 of Chan and Privault's paper and two more, with figures and data."""

from .runner import reproduce

__all__ = ["reproduce"]
