"""Where older pickles look for `Lambdified`."""

from ._input.symbolic import Lambdified

__all__ = ["Lambdified"]
