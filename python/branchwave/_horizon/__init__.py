"""`horizon` and its result."""

from .result import Horizon
from .tool import horizon

__all__ = ["Horizon", "horizon"]
