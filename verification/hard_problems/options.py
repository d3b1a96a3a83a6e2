"""The options of `solve`, drawn so that a call takes a few hundredths of a second on average."""

import re
from typing import Any

from .formulas import Code, plus, times
from .problem import Solved
from .sampler import Sampler, short

# The powers of two between which `samples` lies.
SAMPLES = {"classic": (6, 16), "qmc": (6, 14), "auto": (6, 12), "guided": (6, 11)}
# The tightest relative tolerance that each method is asked for.
TIGHTEST = {"classic": 3e-3, "qmc": 1e-4, "auto": 1e-8, "guided": 1e-11}
# A tolerance that is out of reach would take a minute.
MAX_TIME = 0.15
# The default effort takes 4 s where it fails, and cannot be bounded without changing its aim.
DEFAULT_EFFORT_SHARE = 0.02
TOLERANCE_SHARE = 0.25
# A guide can take many seconds to build in three dimensions, and in two where it fails: past
# a blow-up, beyond this time, or beyond this |γ|·t.
LONG_TIME = 3
STRONG_DAMPING = 10
COSTLY_GUIDES_KEPT = 0.06
# By dimension, so that a march takes well under a second.
SPECTRAL_TIGHTEST = {1: 1e-10, 2: 1e-7, 3: 1e-5}
SPECTRAL_TOLERANCE_SHARE = 0.8
SPECTRAL_MAX_TIME = 3
HIGH_TOLERANCE_SHARE = 0.15


def draw_options(rng: Sampler, solved: Solved, easy: bool) -> dict[str, Any]:
    """Problems that are `easy` reach their tolerance, and need no limit on their time."""
    method = rng.pick("classic", "qmc", "auto", "guided", "guided")
    costly = not easy and _guide_is_costly(solved)
    if method in ("auto", "guided") and costly and not rng.chance(COSTLY_GUIDES_KEPT):
        method = rng.pick("classic", "qmc")
    options: dict[str, Any] = {"method": method}
    if method == "guided" and rng.chance(0.4):
        options["method"] = Code(f"bw.Guided({_guide(rng, solved)!r})")
        method = "qmc"  # a bad guide is no better than none
    if solved.scenario.derivative:
        options["derivative"] = solved.scenario.derivative
    return options | _effort(rng, method, abs(solved.truth.value or 1), easy)


def draw_system_options(rng: Sampler, solved: Solved) -> dict[str, Any]:
    """For the trees that serve systems. With derivatives in f, guides serve one dimension only."""
    scenario = solved.scenario
    has_guides = scenario.dim == 1 or (scenario.dim == 2 and "_" not in str(solved.f))
    method = rng.pick("qmc", "guided", "auto") if has_guides else "qmc"
    options: dict[str, Any] = {"method": method}
    if scenario.derivative:
        options["derivative"] = scenario.derivative
    return options | _effort(rng, method, abs(solved.truth.value or 1), easy=False)


def _guide_is_costly(solved: Solved) -> bool:
    scenario = solved.scenario
    late = scenario.t > LONG_TIME or abs(scenario.damping) * scenario.t > STRONG_DAMPING
    return scenario.dim > 2 or (scenario.dim == 2 and (late or solved.truth.value is None))


def _effort(rng: Sampler, method: str, size: float, easy: bool) -> dict[str, Any]:
    if rng.chance(TOLERANCE_SHARE if easy else DEFAULT_EFFORT_SHARE):
        return {}
    if rng.chance(TOLERANCE_SHARE):
        tolerance = rng.log_between(TIGHTEST[method], 1e-2)
        if easy:
            return {"atol": tolerance}
        stopping = rng.pick({"rtol": tolerance}, {"atol": short(tolerance * size) or tolerance})
        return stopping | {"max_time": MAX_TIME}
    samples = 2 ** rng.randint(*SAMPLES[method])
    return {"samples": samples if rng.chance(0.8) else rng.randint(samples, 2 * samples)}


def _guide(rng: Sampler, solved: Solved) -> str:
    """The solution, exact or spoiled, or else a crude guess."""
    if solved.solution and rng.chance(0.7):
        error = rng.pick(0, rng.log_between(1e-12, 1e-4), rng.log_between(1e-4, 1))
        return times(solved.solution, plus("1", times(error, rng.pick("1", "sin(t)", "cos(x)"))))
    phi, psi = ("0" if isinstance(data, Code) else data for data in (solved.phi, solved.psi))
    return rng.pick(phi, phi, plus(phi, times("t", psi)), times(phi, "cos(t)"), "0", "1")


def draw_spectral_options(rng: Sampler, solved: Solved, smooth: bool) -> dict[str, Any]:
    """A march of a `smooth` problem in one dimension is short, and needs no limit on its time."""
    scenario = solved.scenario
    options: dict[str, Any] = {"method": "spectral"}
    if scenario.derivative:
        options["derivative"] = scenario.derivative
    if rng.chance(SPECTRAL_TOLERANCE_SHARE):
        tolerance = rng.log_between(SPECTRAL_TIGHTEST[scenario.dim], 1e-3)
        # A value that is small by chance, or by decay, is asked for on the scale of the data.
        size = max(abs(solved.truth.value or 1), smooth)
        atol = short(tolerance * size) or tolerance
        options |= rng.pick({"rtol": tolerance}, {"atol": atol}, {"atol": atol})
    return options if smooth and scenario.dim == 1 else options | {"max_time": SPECTRAL_MAX_TIME}


def draw_high_options(rng: Sampler, solved: Solved) -> dict[str, Any]:
    """Above three dimensions only a formula can guide, and the cost of a tree grows with d."""
    scenario = solved.scenario
    is_plain = isinstance(solved.f, str) and not re.search(r"\bu_|conj|abs", solved.f)
    options: dict[str, Any] = {"method": rng.pick("qmc", "auto", "classic" if is_plain else "qmc")}
    if is_plain and solved.solution and rng.chance(0.25):
        error = rng.pick(0, rng.log_between(1e-8, 1))
        guide = times(solved.solution, plus("1", times(error, rng.pick("1", "sin(t)", "cos(x1)"))))
        options["method"] = Code(f"bw.Guided({guide!r})")
    if scenario.derivative:
        options["derivative"] = scenario.derivative
    if rng.chance(HIGH_TOLERANCE_SHARE):
        return options | {"rtol": rng.log_between(1e-4, 1e-2), "max_time": MAX_TIME}
    return options | {"samples": 2 ** rng.randint(7, 18 - scenario.dim.bit_length())}
