"""Jumps, kinks and cusps, also where they cut off only a sliver of the cone."""

import math
from dataclasses import replace

from ..families.layered import Layers, extent, planar, spherical
from ..formulas import dot, plus, substitute
from ..oracles import NO_FINITE_VALUE
from ..problem import Solved
from ..sampler import Sampler

# Each is rough at s = 0, and perhaps at s = w.
PROFILES = [
    "Heaviside(s)",
    "Heaviside(-s)",
    "sign(s)*cos(s)",
    "abs(s)",
    "sqrt(abs(s))",
    "abs(s)**1.5",
    "abs(s)**0.1",
    "exp(-abs(s)/w)",
    "Heaviside(s)*s**2",
    "(Heaviside(s) - Heaviside(s - w))/w",
    "where(abs(2*s - w) < w, 1, 0)",
    "where(abs(2*s - w) < w, s*(w - s)/w**2, 0)",
    "1e-6*Heaviside(s)",
]
# Panels that shrink geometrically towards a cusp integrate it to full precision.
GRADING = [4.0**-k for k in range(25)]


def rough(rng: Sampler) -> Solved:
    scenario = rng.scenario()
    normal = rng.direction(scenario.dim)
    radial = scenario.dim == 3 and any(scenario.z) and rng.chance(0.4)
    middle, reach = extent(scenario, normal)
    if radial:
        middle, reach = math.hypot(*scenario.z), scenario.c * scenario.t
    depth = rng.pick(rng.uniform(0.01, 1), rng.uniform(0.01, 1), rng.log_between(1e-6, 1e-2))
    place = round(middle + rng.pick(-1, 1) * reach * (1 - depth), 9)
    if not radial and rng.chance(0.05):
        pole = Layers(psi=f"1/(s - {place})**2")  # its integral over the cone diverges
        return pole.solved(scenario, NO_FINITE_VALUE, dot(normal, scenario.coordinates))

    width = rng.log_between(1e-5, 0.5)
    profile = substitute(rng.choice(PROFILES), s=f"s - {place}", w=width)
    name = rng.pick("phi", "psi", "psi", "source")
    data = {name: plus(rng.pick("0", rng.background()), profile)}
    breakpoints = [place, place + width, *(place + side * q for q in GRADING for side in (-1, 1))]
    layers = Layers(**data, mass=rng.pick(0, rng.between(-1, 2)), breakpoints=breakpoints)
    if radial:
        return spherical(scenario, layers)
    if name == "psi" and rng.chance(0.3):
        scenario = replace(scenario, derivative=("t",))
    return planar(scenario, normal, layers)
