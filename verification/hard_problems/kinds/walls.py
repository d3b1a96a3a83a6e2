"""Boxes and half-spaces, with any mix of conditions. Their cones nearly always meet a wall."""

import math
from dataclasses import replace
from itertools import product

from ..families.exact import manufactured, smooth_solution
from ..families.separable import Mode, amplitudes, free_mode
from ..formulas import NUMPY, Code, as_lambda, differentiate, function, plus, substitute, times
from ..oracles.closed_form import evaluate
from ..oracles.interval import String, collocated
from ..problem import Scenario, Solved
from ..sampler import Sampler

WALLS = ("dirichlet", "neumann")
# A pulse is this many of its widths from every wall, and so below rounding there.
CLEARANCE = 6.5


def _boxed(
    rng: Sampler, *, half_spaces: float = 0.0, periodic: float = 0.0, **fixed: object
) -> Scenario:
    """With the names of the conditions as its boundary. Users favour points on a wall."""
    scenario = rng.scenario(**fixed)
    domain, names, z = [], [], []
    for _ in scenario.z:
        low = rng.randint(-6, 2) / 4
        ends = [low, low + rng.randint(3, 8) / 4]
        z.append(rng.pick(*ends, *[round(rng.uniform(*ends), 2)] * 10))
        names.append(
            ["periodic"] * 2 if rng.chance(periodic) else [rng.pick(*WALLS), rng.pick(*WALLS)]
        )
        if "periodic" not in names[-1] and rng.chance(half_spaces):
            end = rng.randrange(2)
            ends[end] = (2 * end - 1) * math.inf
        domain.append(tuple(ends))
    t = scenario.t if rng.chance(0.8) else rng.between(1, 2)
    return replace(scenario, z=tuple(z), t=t, domain=tuple(domain), boundary=names)


def _with_derivative(rng: Sampler, scenario: Scenario) -> Scenario:
    return replace(scenario, derivative=rng.derivative(scenario)) if rng.chance(0.25) else scenario


def driven_walls(rng: Sampler) -> Solved:
    """Any smooth solution, with the source and the boundary data that it needs."""
    scenario = _with_derivative(rng, _boxed(rng, half_spaces=0.2, periodic=0.15))
    solution = times(rng.pick(1, 0.5), smooth_solution(rng, scenario))
    for x, (low, high), names in zip(
        scenario.coordinates, scenario.domain, scenario.boundary, strict=True
    ):
        if "periodic" in names:
            solution = substitute(solution, **{x: f"sin(2*pi*{x}/{high - low})/4"})
    is_opaque = rng.chance(0.15)

    def condition(name: str, x: str, outward: int) -> object:
        data = (
            solution if name == "dirichlet" else times(outward, f"({differentiate(solution, x)})")
        )
        if is_opaque:
            data = Code(f"np.vectorize({as_lambda(data, [*scenario.coordinates, 't'])})")
        return name if name == "periodic" else {name: data}

    boundary = [
        [condition(low, x, -1), condition(high, x, 1)]
        for x, (low, high) in zip(scenario.coordinates, scenario.boundary, strict=True)
    ]
    return manufactured(replace(scenario, boundary=boundary), rng.force(), solution)


def standing_waves(rng: Sampler) -> Solved:
    scenario = _with_derivative(rng, _boxed(rng, periodic=0.2))
    factors, squares = [], 0.0
    for x, (low, high), names in zip(
        scenario.coordinates, scenario.domain, scenario.boundary, strict=True
    ):
        quarters = 4 if "periodic" in names else 2 * rng.randint(0, 1) + names.count("dirichlet")
        wave = "sin" if names[0] == "dirichlet" else "cos"
        factors.append(f"{wave}({quarters}*pi*({x} - {low})/{2 * (high - low)})")
        squares += (quarters * math.pi / 2 / (high - low)) ** 2
    return free_mode(
        scenario, Mode(times(*factors), squares), rng.pick(0, rng.signed(0, 2)), *amplitudes(rng)
    )


def _across(scenario: Scenario) -> Scenario:
    """The first axis starts at 0, and the walls of the others are mirrors."""
    (low, high), *others = scenario.domain
    z = (round(scenario.z[0] - low, 2), *scenario.z[1:])
    boundary = [scenario.boundary[0], *["neumann"] * len(others)]
    return replace(scenario, z=z, domain=((0, high - low), *others), boundary=boundary)


def misfits(rng: Sampler) -> Solved:
    """Data that do not fit their walls, and ends that are driven with kinks, jumps and pulses."""
    scenario = _across(_boxed(rng, damping=0))
    # At a round time the point could lie exactly on a jump.
    scenario = replace(scenario, t=round(scenario.t * rng.pick(1, 1, 3) + 0.0013, 4))
    when, width = rng.between(0.05, 0.8), rng.log_between(1e-5, 1e-1)
    drives = [
        "0",
        "1",
        f"sin({rng.between(1, 8)}*t)",
        f"where(t < {when}, sin(pi*t/{when}), 0)",
        f"Heaviside(t - {when})",
        f"Abs(t - {when})",
        f"exp(-((t - {when})/{width})**2)",
        f"where(Abs(t - {when}) < {width}, {0.1 / width:.3g}, 0)",
    ]
    walls = [
        (name, rng.choice(drives[: -1 if name == "dirichlet" else None]))
        for name in scenario.boundary[0]
    ]
    phi, psi = (rng.pick("0", "0", "1", "x", "x*(1 - x)", "cos(2*x)") for _ in range(2))
    string = String(
        scenario.domain[0][1],
        scenario.c,
        *(function(data, "x", NUMPY) for data in (phi, psi)),
        [(name == "dirichlet", function(data, "t", NUMPY)) for name, data in walls],
        [time for k in (-6, -1, 0, 1, 6) if (time := when + k * width) > 0],
    )
    boundary = [[{name: data} for name, data in walls], *scenario.boundary[1:]]
    return Solved(
        replace(scenario, boundary=boundary), string.at(scenario.z[0], scenario.t), phi=phi, psi=psi
    )


def uneven_forces(rng: Sampler) -> Solved:
    """An f that is not odd, so that its reflection is another function."""
    scenario = _across(_boxed(rng))
    length, names = scenario.domain[0][1], scenario.boundary[0]
    quarters = names.count("dirichlet") or 2
    shape = f"{'sin' if names[0] == 'dirichlet' else 'cos'}({quarters}*pi*x/{2 * length})"
    phi, psi = (times(amplitude, shape) for amplitude in amplitudes(rng))
    f = rng.pick("u**2", "1 - u**2/2", "u**2 - u**3", "cos(u)", "1 - exp(u)")
    truth = collocated(
        function(f, "u", NUMPY),
        (function(phi, "x", NUMPY), function(psi, "x", NUMPY)),
        [name == "dirichlet" for name in names],
        (length, scenario.c, scenario.damping),
        (scenario.z[0], scenario.t),
    )
    return Solved(scenario, truth, f, phi, psi)


def echoes(rng: Sampler) -> Solved:
    """A narrow pulse in d = 1 or a small ball in d = 3, summed over its images."""
    dim = rng.pick(1, 1, 3)
    scenario = _boxed(rng, damping=0, z=(0,) * dim)
    centre = [(low + high) / 2 + 0.003 for low, high in scenario.domain]
    room = min(high - low for low, high in scenario.domain) / 2
    width = rng.log_between(1e-4 if dim == 1 else 0.03, room / CLEARANCE)
    reach = scenario.c * scenario.t
    images = product(*map(_images, centre, scenario.domain, scenario.boundary, [reach] * dim))
    terms = []
    for image in images:
        sign, places = math.prod(sign for sign, _ in image), [place for _, place in image]
        if abs(math.dist(places, scenario.z) - reach) < 2 * CLEARANCE * width:
            offsets = zip(scenario.coordinates, places, strict=True)
            r = f"sqrt({plus(*(f'({x} - {at})**2' for x, at in offsets))})"
            wave = f"exp(-(s/{width})**2)" if dim == 1 else f"s*exp(-(s/{width})**2)/{r}"
            terms += [f"{sign}*{substitute(wave, s=f'{r} {way} {scenario.c}*t')}/2" for way in "+-"]
    truth = evaluate(plus(*terms, "0*t"), scenario.point | {"t": scenario.t}, size=1 / width)
    squares = plus(
        *(f"({x} - {at})**2" for x, at in zip(scenario.coordinates, centre, strict=True))
    )
    return Solved(scenario, truth, phi=f"exp(-({squares})/{width}**2)")


def _images(
    x: float, ends: tuple[float, float], names: list[str], reach: float
) -> list[tuple[int, float]]:
    """Each with its sign."""
    images = [(1, x)]
    for first in 0, 1:
        sign, wall, place = 1, ends[first], x
        for bounce in range(math.ceil(reach / (ends[1] - ends[0])) + 2):
            sign *= -1 if names[(first + bounce) % 2] == "dirichlet" else 1
            place = 2 * wall - place
            images.append((sign, place))
            wall += (2 * first - 1) * (ends[1] - ends[0])
    return images
