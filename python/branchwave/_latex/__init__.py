"""A problem as LaTeX, for notebooks."""

from .statement import typeset

__all__ = ["typeset"]
