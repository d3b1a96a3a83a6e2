"""The experiments in section 7 of Chan and Privault's paper and others, with figures and data."""

from .runner import reproduce

__all__ = ["reproduce"]
