"""Features so narrow that few samples meet them, or none."""

import math
from dataclasses import dataclass, replace

from ..families.exact import exact, manufactured, wave_operator
from ..families.layered import Layers, extent, planar, spherical
from ..families.separable import amplitudes, driven_mode, fourier_mode, uniform
from ..formulas import dot, plus, substitute, times
from ..problem import Scenario, Solved
from ..sampler import Sampler, short

WIDTHS = 1e-7, 1e-2
# Functions of q, the distance from the centre in widths.
SHAPES = [
    "exp(-q**2)",
    "exp(-q**2)",
    "exp(-q**4)",
    "sech(q)**2",
    "1/(1 + q**2)",
    "(tanh(q + 2) - tanh(q - 2))/2",
    "(tanh(4*q + 4) - tanh(4*q - 4))/2",
    "(1 - tanh(q)**2)",
    "exp(-q**2)*cos(2*q)",
    "q*exp(-q**2)",
    "exp(1 - sqrt(1 + q**2))",
    "tanh(q)",
]
# Ways to hide a feature b, of height 1, in an ordinary function of s.
NESTINGS = [
    "cos(s + b)",
    "exp(b)*cos(s)",
    "sin(1 + 2*b)",
    "exp(sin(s + b))",
    "1/(2 + b)",
    "sqrt(2 + b + s**2)",
    "log(3 + b + cos(s))",
    "tanh(s + 3*b)",
    "(1 + b/2)**8",
    "exp(8*b - 8)",
    "atan(s - 2*b)",
]
# Distances from the centre, in widths, between which every shape is smooth.
GRADING = [0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, *(2**k for k in range(4, 26))]


@dataclass(frozen=True)
class Feature:
    centre: float
    width: float

    def formula(self, rng: Sampler) -> str:
        """A function of s: a bare feature, one on a background, or one inside other functions."""
        shape = rng.choice(SHAPES)
        bump = substitute(shape, q=f"(s - {self.centre})/{self.width}")
        if rng.chance(0.4):
            return substitute(rng.choice(NESTINGS), b=bump)
        # At the full height the feature has an area near 1. A front has that at height 1.
        full = 1 if shape == "tanh(q)" else short(1 / self.width)
        height = rng.pick(1, full, full, rng.log_between(1e-3, full))
        return plus(rng.pick("0", "1", rng.background()), times(height, bump))

    @property
    def breakpoints(self) -> list[float]:
        return sorted({self.centre + side * q * self.width for q in GRADING for side in (-1, 1)})


def _feature(rng: Sampler, middle: float, reach: float) -> Feature:
    """Anywhere within reach of the middle; often at the middle itself, or at an end."""
    width = rng.log_between(*WIDTHS)
    if rng.chance(0.75):
        return Feature(round(middle + reach * rng.uniform(-0.98, 0.98), 4), width)
    centre = middle + rng.pick(-1, 0, 1) * reach + rng.uniform(-2, 2) * width
    return Feature(round(centre, 9), width)


def narrow_in_space(rng: Sampler) -> Solved:
    return rng.pick(*[_layer] * 5, _ball, _coefficient, _moving)(rng, rng.scenario())


def _layers(rng: Sampler, feature: Feature) -> Layers:
    data = {"phi": rng.pick("0", rng.background())}
    data[rng.pick("phi", "psi", "psi", "source")] = feature.formula(rng)
    return Layers(**data, mass=rng.pick(0, rng.between(-1, 2)), breakpoints=feature.breakpoints)


def _layer(rng: Sampler, scenario: Scenario) -> Solved:
    normal = rng.direction(scenario.dim)
    if rng.chance(0.15):
        scenario = replace(scenario, derivative=rng.derivative(scenario)[:1])
    return planar(scenario, normal, _layers(rng, _feature(rng, *extent(scenario, normal))))


def _ball(rng: Sampler, scenario: Scenario) -> Solved:
    """A thin shell or a small ball, in three dimensions."""
    scenario = replace(scenario, z=tuple(rng.signed(0.05, 0.4) for _ in range(3)))
    feature = _feature(rng, math.hypot(*scenario.z), scenario.c * scenario.t)
    feature = replace(feature, centre=rng.pick(0, abs(feature.centre), abs(feature.centre)))
    return spherical(scenario, _layers(rng, feature))


def _coefficient(rng: Sampler, scenario: Scenario) -> Solved:
    """f = a(x)·u^k, where a thin wall in a(x) holds up a rounded corner in u."""
    normal = rng.direction(scenario.dim)
    feature = _feature(rng, *extent(scenario, normal))
    height = f"{dot(normal, scenario.coordinates)} - {feature.centre}"
    corner = rng.pick(f"s*tanh(s/{feature.width})", f"sqrt(s**2 + {feature.width}**2)")
    solution = f"1 + {rng.between(0.1, 0.6)}*{substitute(corner, s=height)}"
    f = f"({wave_operator(scenario, solution)})*(u/({solution}))**{rng.pick(1, 1, 2, 3)}"
    return exact(scenario, f, solution)


def _moving(rng: Sampler, scenario: Scenario) -> Solved:
    """A thin pulse that travels at the wave speed, or is dragged along by a source."""
    feature = _feature(rng, scenario.z[0], scenario.c * scenario.t)
    speed = rng.pick(scenario.c, rng.signed(0.1, 2))
    pulse = substitute(rng.choice(SHAPES), q=f"(x - {speed}*t - {feature.centre})/{feature.width}")
    return manufactured(scenario, rng.force(), f"cos(x - t)/2 + {feature.width}*{pulse}")


def narrow_in_time(rng: Sampler) -> Solved:
    """A short pulse in a source, or in a coefficient of f."""
    scenario = rng.scenario()
    feature = _feature(rng, scenario.t / 2, scenario.t / 2)
    pulse = substitute(feature.formula(rng), s="t")
    if rng.chance(0.2):
        scenario = replace(scenario, derivative=("t",))
    if rng.chance(0.4):
        f = plus(rng.pick("0", "-u", "-u**3"), times(pulse, rng.pick("1", "-u**3", "cos(u)")))
        # A coefficient of −u³ that is negative could make u blow up; small data keep it from that.
        phi, psi = (amplitude / 4 for amplitude in amplitudes(rng))
        return uniform(scenario, f, phi, psi, feature.breakpoints)
    terms = rng.pick((pulse, "0"), ("0", pulse), ("-1", pulse))
    mode = fourier_mode(rng, scenario)
    return driven_mode(scenario, mode, *terms, amplitudes(rng), feature.breakpoints)
