"""Random problems with known solutions, made to fool a Monte Carlo error bar.

`draw(seed)` is a pure function of the seed, and prints as a call of `solve`. A *family* is a class
of equations that one of the `oracles` solves. A *kind* pushes families in one hard direction. To
add one, write a function of a `Sampler` under `kinds`, and list it in `KINDS`.

`draw_spectral(seed)` does the same for the spectral method, and adds the `FAR_KINDS`.
`draw_boxed(seed)` poses each problem of the `BOX_KINDS` twice: for trees at an even seed, and for
the spectral method at the next. `draw_system(seed)` does the same with the `SYSTEM_KINDS`.
`draw_high(seed)` poses the `HIGH_KINDS` for trees, in 4 to 200 dimensions.
"""

from collections.abc import Callable
from typing import Any

from .kinds.blow_up import beside_a_blow_up, blow_up
from .kinds.callables import callables
from .kinds.complex_speed import complex_speed
from .kinds.damping import damping
from .kinds.derivatives import derivatives
from .kinds.far import chaos, far_modes, far_sources, solitons
from .kinds.high import (
    bumps,
    functions_of_r,
    gaussians,
    in_many,
    modes,
    near_singularities,
    short_times,
)
from .kinds.long_times import long_times
from .kinds.mild import mild
from .kinds.narrow import narrow_in_space, narrow_in_time
from .kinds.nonlinear import high_degree, series
from .kinds.periodic import periodic
from .kinds.removable import removable
from .kinds.rough import rough
from .kinds.scales import scales
from .kinds.systems import (
    conjugates,
    coupled,
    not_entire,
    null_forms,
    singularities,
    slopes,
    unequal,
)
from .kinds.walls import driven_walls, echoes, misfits, standing_waves, uneven_forces
from .options import draw_high_options, draw_options, draw_spectral_options, draw_system_options
from .problem import HardProblem, Solved
from .sampler import Sampler

__all__ = [
    "BOX_KINDS",
    "FAR_KINDS",
    "HIGH_KINDS",
    "KINDS",
    "SPECTRAL_KINDS",
    "SYSTEM_KINDS",
    "HardProblem",
    "draw",
    "draw_boxed",
    "draw_high",
    "draw_spectral",
    "draw_system",
]

KINDS: dict[str, Callable[[Sampler], Solved]] = {
    "mild": mild,
    "damping": damping,
    "high-degree": high_degree,
    "series": series,
    "long-times": long_times,
    "narrow-in-space": narrow_in_space,
    "narrow-in-time": narrow_in_time,
    "scales": scales,
    "removable": removable,
    "callables": callables,
    "derivatives": derivatives,
    "blow-up": blow_up,
    "rough": rough,
    "complex-speed": complex_speed,
}
# Smooth problems, most of them beyond the reach of trees.
FAR_KINDS: dict[str, Callable[[Sampler], Solved]] = {
    "solitons": solitons,
    "far-modes": far_modes,
    "far-sources": far_sources,
    "chaos": chaos,
    "periodic": periodic,
    "beside-blow-up": beside_a_blow_up,
}
SPECTRAL_KINDS = KINDS | FAR_KINDS
BOX_KINDS: dict[str, Callable[[Sampler], Solved]] = {
    "driven-walls": driven_walls,
    "standing-waves": standing_waves,
    "misfits": misfits,
    "uneven-forces": uneven_forces,
    "echoes": echoes,
}
SYSTEM_KINDS: dict[str, Callable[[Sampler], Solved]] = {
    "coupled": coupled,
    "unequal": unequal,
    "conjugates": conjugates,
    "slopes": slopes,
    "null-forms": null_forms,
    "not-entire": not_entire,
    "singularities": singularities,
}
HIGH_KINDS: dict[str, Callable[[Sampler], Solved]] = {
    "high-mild": in_many(mild),
    "high-modes": modes,
    "high-gaussians": gaussians,
    "high-bumps": bumps,
    "high-functions-of-r": functions_of_r,
    "high-poles": in_many(near_singularities),
    "high-rough": in_many(rough, narrow_in_space),
    "high-removable": in_many(removable),
    "high-pulses": in_many(narrow_in_time),
    "high-callables": in_many(callables),
    "high-short-times": in_many(short_times),
    "high-forces": in_many(damping, high_degree, series, blow_up, scales),
    "high-complex-speed": in_many(complex_speed),
    "high-derivatives": in_many(derivatives),
    "high-systems": in_many(coupled, unequal),
    "high-slopes": in_many(slopes, null_forms),
}


def draw(seed: int, kind: str | None = None) -> HardProblem:
    """The kinds take turns. A seed with a named kind keeps its problem when kinds are added."""
    kind = kind or list(KINDS)[seed % len(KINDS)]
    rng = Sampler(f"{kind} {seed}")
    solved = KINDS[kind](rng)
    options = draw_options(rng, solved, easy=kind == "mild")
    return _posed(kind, seed, solved, options)


def draw_spectral(seed: int, kind: str | None = None) -> HardProblem:
    """As `draw`. Each far kind has two turns, so that they make up nearly half of the problems."""
    turns = [*SPECTRAL_KINDS, *FAR_KINDS]
    kind = kind or turns[seed % len(turns)]
    rng = Sampler(f"spectral {kind} {seed}")
    solved = SPECTRAL_KINDS[kind](rng)
    options = draw_spectral_options(rng, solved, smooth=kind == "mild" or kind in FAR_KINDS)
    return _posed(kind, seed, solved, options)


def draw_boxed(seed: int, kind: str | None = None) -> HardProblem:
    """The kinds take turns, and the first, which is the most varied, has two."""
    number, is_spectral = divmod(seed, 2)
    turns = [*BOX_KINDS, "driven-walls"]
    kind = kind or turns[number % len(turns)]
    rng = Sampler(f"boxed {kind} {number}")
    solved = BOX_KINDS[kind](rng)
    if is_spectral:
        return _posed(kind, seed, solved, draw_spectral_options(rng, solved, smooth=False))
    return _posed(kind, seed, solved, draw_options(rng, solved, easy=False))


def draw_system(seed: int, kind: str | None = None) -> HardProblem:
    number, is_spectral = divmod(seed, 2)
    kind = kind or list(SYSTEM_KINDS)[number % len(SYSTEM_KINDS)]
    rng = Sampler(f"system {kind} {number}")
    solved = SYSTEM_KINDS[kind](rng)
    if is_spectral:
        return _posed(kind, seed, solved, draw_spectral_options(rng, solved, smooth=False))
    return _posed(kind, seed, solved, draw_system_options(rng, solved))


def draw_high(seed: int, kind: str | None = None) -> HardProblem:
    kind = kind or list(HIGH_KINDS)[seed % len(HIGH_KINDS)]
    rng = Sampler(f"{kind} {seed}")
    solved = HIGH_KINDS[kind](rng)
    return _posed(kind, seed, solved, draw_high_options(rng, solved))


def _posed(kind: str, seed: int, solved: Solved, options: dict[str, Any]) -> HardProblem:
    options = options | {"seed": seed}
    scenario = solved.scenario
    z = scenario.z[0] if scenario.dim == 1 else scenario.z
    return HardProblem(
        kind, seed, solved.keywords(), z, scenario.t, options, solved.truth, solved.unknown
    )
