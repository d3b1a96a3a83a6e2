"""Problems in 4 to 200 dimensions, where marks are complex and reach beyond the light cone."""

import math
from collections.abc import Callable
from dataclasses import replace

from ..families.layered import Layers, planar
from ..families.lifted import lifted
from ..families.radial import free_gaussian, radial
from ..families.separable import Mode, amplitudes, free_mode
from ..formulas import times
from ..oracles import ROUNDING, Truth
from ..problem import Scenario, Solved
from ..sampler import Sampler, short
from .mild import ordinary

Kind = Callable[[Sampler], Solved]


def dimension(rng: Sampler) -> int:
    return rng.pick(4, 5, rng.randint(6, 12), rng.randint(6, 40), rng.pick(50, 64, 100, 200))


def in_many(*kinds: Kind) -> Kind:
    """Those problems of these kinds that have no walls, along slanted axes."""

    def kind(rng: Sampler) -> Solved:
        solved = rng.pick(*kinds)(rng)
        return kind(rng) if solved.scenario.domain else lifted(rng, solved, dimension(rng))

    return kind


def short_times(rng: Sampler) -> Solved:
    scenario = rng.scenario(t=rng.log_between(1e-12, 1e-2))
    if rng.chance(0.5):
        scenario = replace(scenario, derivative=rng.derivative(scenario))
    return ordinary(rng, scenario)


def near_singularities(rng: Sampler) -> Solved:
    """Data that are smooth on the real line, and singular at a height that marks may reach."""
    scenario = rng.scenario(z=(rng.signed(0, 1),))
    height = short(scenario.c * scenario.t * rng.log_between(0.15, 5))
    s = f"(s/{height})"
    profile = rng.pick(
        f"1/(1 + {s}**2)",
        f"1/(1 + {s}**2)**3",
        f"cos(s) + {rng.log_between(1e-6, 1e-2)}/(1 + {s}**2)",
        f"sqrt(1 + {s}**2)",
        f"log(1 + {s}**2)",
        f"atan({s})",
        f"tanh(1.57*{s})",
        f"exp(1/(1 + {s}**2))",
        f"exp(-{s}**4)",
    )
    panels = [scenario.z[0] + k * scenario.c * scenario.t / 16 for k in range(-16, 17)]
    data = {rng.pick("phi", "phi", "psi", "source"): profile}
    return planar(scenario, (1,), Layers(**data, mass=rng.pick(0, 1), breakpoints=panels))


def modes(rng: Sampler) -> Solved:
    """Plane waves and products of cosines. Rare marks make a large wave number very large."""
    scenario, k = _scenario(rng), rng.log_between(0.5, 20)
    z, dim = scenario.z, scenario.dim
    even = short(k / math.sqrt(dim))
    formula, squared, value = rng.pick(
        (f"cos({even}*sum(x_k))", dim * even**2, math.cos(even * math.fsum(z))),
        (f"cos({k}*x{dim})", k * k, math.cos(k * z[-1])),
        (f"prod(cos({even}*x_k))", dim * even**2, math.prod(math.cos(even * x) for x in z)),
        (
            f"prod(cos({k}*x_k/k))",
            math.fsum((k / n) ** 2 for n in range(1, dim + 1)),
            math.prod(math.cos(k * x / n) for n, x in enumerate(z, 1)),
        ),
    )
    in_time = replace(scenario, z=(0,), derivative=rng.pick((), (), ("t",)))
    solved = free_mode(in_time, Mode("1", squared), rng.pick(0, 1), *amplitudes(rng))
    return replace(
        solved,
        scenario=replace(in_time, z=z),
        truth=solved.truth * Truth(value, dim * k * ROUNDING),
        **{name: times(getattr(solved, name), formula) for name in ("phi", "psi", "solution")},
    )


def gaussians(rng: Sampler) -> Solved:
    """Free waves from a bump, which spreads in a time of its width over √d."""
    scenario = _scenario(rng)
    spread = abs(scenario.c * scenario.t) ** 2
    return free_gaussian(scenario, short(spread * rng.log_between(0.1, 4 * scenario.dim)))


def bumps(rng: Sampler) -> Solved:
    """Entire, or singular where r² is minus a width."""
    scenario = _scenario(rng)
    s = f"(s/{short(scenario.dim * rng.log_between(0.1, 10))})"
    profile = rng.pick(f"exp(-{s})", f"exp(-{s})", f"1/(1 + {s})", f"1/sqrt(1 + {s})", f"cos({s})")
    return _breathing(rng, scenario, profile)


def functions_of_r(rng: Sampler) -> Solved:
    """The even ones are holomorphic at r = 0. The others are not, but r = 0 is outside the cone."""
    scenario = _scenario(rng)
    r = f"({short(rng.log_between(0.3, 3) / math.sqrt(scenario.dim))}*sqrt(s))"
    if rng.chance(0.65):
        profile = rng.pick(f"cos({r})", f"sin({r})/{r}", f"1/cosh({r})", f"{r}*sin({r})")
        return _breathing(rng, scenario, profile)
    distance = abs(scenario.c) * scenario.t * rng.log_between(1.1, 10)
    z = (short(distance / math.sqrt(scenario.dim)),) * scenario.dim
    scenario = replace(scenario, z=z, c=abs(scenario.c))
    return _breathing(rng, scenario, rng.pick(f"exp(-{r})", f"sin({r})", f"{r}**3"))


def _breathing(rng: Sampler, scenario: Scenario, profile: str) -> Solved:
    if rng.chance(0.3):
        names = (rng.pick("t", f"x{rng.randint(1, scenario.dim)}") for _ in range(rng.pick(1, 2)))
        scenario = replace(scenario, derivative=tuple(names))
    solution = f"{rng.signed(0.3, 1)}*({profile})*cos({rng.between(0.3, 1.8)}*t + 1/2)"
    return radial(scenario, rng.force(), solution)


def _scenario(rng: Sampler) -> Scenario:
    dim = dimension(rng)
    size = rng.pick(0, 1, 2 / math.sqrt(dim), 2 / math.sqrt(dim))
    scenario = rng.scenario(z=tuple(rng.signed(0, size) for _ in range(dim)))
    return replace(scenario, c=rng.pick(1j, rng.rotated(1))) if rng.chance(0.2) else scenario
