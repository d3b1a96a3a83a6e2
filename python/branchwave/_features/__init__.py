"""The narrow features and singularities of a function, which fixed nodes miss.

`verify` and `horizon` use this. It shares no code with the engine's own search.
"""

from .extrema import extrema
from .limits import limits, with_limits
from .nodes import Graph
from .region import Region
from .restriction import ROUNDING, Evaluate, Restriction
from .shapes import Peak, jumps, narrow_peaks, singular

__all__ = [
    "ROUNDING",
    "Evaluate",
    "Graph",
    "Peak",
    "Region",
    "Restriction",
    "extrema",
    "jumps",
    "limits",
    "narrow_peaks",
    "singular",
    "with_limits",
]
