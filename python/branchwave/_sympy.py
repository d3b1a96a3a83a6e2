"""Where older pickles look for `Lambdified`."""

from ._input.lambdified import Lambdified

__all__ = ["Lambdified"]
