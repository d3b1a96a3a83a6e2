"""Measurements of speed, memory and calibration. `make benchmark` runs them."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The cases and their true values are those of the verification suite.
sys.path.append(str(ROOT / "verification"))
