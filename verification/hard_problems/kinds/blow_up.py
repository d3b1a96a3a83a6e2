"""Times just before and just after a blow-up. Past one, the formula may go on; u does not."""

import math
from dataclasses import replace

from ..families.exact import exact
from ..families.separable import uniform
from ..formulas import dot, plus, substitute
from ..oracles import NO_FINITE_VALUE
from ..oracles.ode import Oscillator
from ..problem import Solved
from ..sampler import Sampler, short

# From positive data, each of these blows up.
FORCES = ["u**2", "u**3", "u**2 + u", "1 + u**2", "u**5", "u**9", "exp(u)", "sinh(u)", "t*u**2"]
# U(s) and f, where U″ = f(U) and U blows up as s falls to zero.
POLES = [
    ("1/s**2", "6*u**2"),
    ("1/s", "2*u**3"),
    ("1/sqrt(s)", "0.75*u**5"),
    ("-2*log(s)", "2*exp(u)"),
    ("1/sinh(s)", "u + 2*u**3"),
]


def blow_up(rng: Sampler) -> Solved:
    # The time, as a share of the time of the blow-up.
    before, after = 1 - rng.log_between(1e-3, 0.7), 1 + rng.log_between(1e-3, 5)
    return rng.pick(_everywhere, _along_a_front)(rng, rng.pick(before, before, after))


def _everywhere(rng: Sampler, share: float) -> Solved:
    scenario, f = rng.scenario(), rng.choice(FORCES)
    phi, psi = rng.log_between(0.05, 3), rng.pick(0, rng.between(0.1, 2))
    if scenario.damping:
        phi = max(phi, 1)  # small data would creep for ages
    end = Oscillator(f, phi, psi, scenario.damping).blow_up_time()
    scenario = replace(scenario, t=short(share * end, digits=5))
    if share > 1:
        return Solved(scenario, NO_FINITE_VALUE, f, str(phi), str(psi))
    return uniform(scenario, f, phi, psi)


def _along_a_front(rng: Sampler, share: float) -> Solved:
    """U(end − t + k·x). The front is faster than light, so it meets a cone first at the apex."""
    scenario = rng.scenario(damping=0)
    slope = rng.uniform(0.05, 0.65) / scenario.c
    k = [round(slope * n, 2) for n in rng.direction(scenario.dim)]
    assert scenario.c * math.hypot(*k) < 1
    height = sum(n * x for n, x in zip(k, scenario.z, strict=True))
    end = round(rng.uniform(0.5, 2) - height, 2)
    scenario = replace(scenario, t=short(share * (end + height), digits=5))
    profile, force = rng.choice(POLES)
    factor = f"(1 - {scenario.c}**2*({' + '.join(f'({n})**2' for n in k)}))"
    solution = substitute(profile, s=plus(f"{end} - t", dot(k, scenario.coordinates)))
    solved = exact(scenario, f"{factor}*({force})", solution)
    return replace(solved, truth=NO_FINITE_VALUE) if share > 1 else solved


def beside_a_blow_up(rng: Sampler) -> Solved:
    """u = 1/s blows up first at x = 0. The point is later than that, but outside its cone."""
    scenario = rng.scenario(c=1, damping=0)
    end, slope, x = rng.between(0.5, 2), rng.between(0.2, 0.8), rng.signed(1, 5)
    delay = slope * (math.hypot(1, x) - 1)
    t = short(end + rng.uniform(0.05, 0.9) * delay, digits=5)
    # The front s = 0 is faster than light, and u_tt − u_xx = 2(1 − s_x²)u³ + s_xx·u².
    f = f"2*(1 - {slope}**2*x**2/(1 + x**2))*u**3 + {slope}*u**2/sqrt(1 + x**2)**3"
    solution = f"1/({end} - t + {slope}*(sqrt(1 + x**2) - 1))"
    return exact(replace(scenario, z=(x, *scenario.z[1:]), t=t), f, solution)
