"""`verify` and its result."""

from .criteria import FALSE_ALARM_RATE
from .result import Verification
from .tool import verify

__all__ = ["FALSE_ALARM_RATE", "Verification", "verify"]
