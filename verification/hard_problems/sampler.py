"""Random numbers with few digits, so that a printed problem is short and exact."""

import cmath
import math
import random
from typing import TypeVar

from .problem import Scenario

Item = TypeVar("Item")


def short(number: complex, digits: int = 3) -> complex:
    real, imag = (float(f"{part:.{digits}g}") for part in (number.real, number.imag))
    return complex(real, imag) if imag else real


class Sampler(random.Random):
    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def pick(self, *items: Item) -> Item:
        return self.choice(items)

    def between(self, low: float, high: float) -> float:
        return short(self.uniform(low, high))

    def signed(self, low: float, high: float) -> float:
        return self.pick(-1, 1) * self.between(low, high)

    def log_between(self, low: float, high: float) -> float:
        return short(math.exp(self.uniform(math.log(low), math.log(high))))

    def rotated(self, modulus: float, angle: float = math.pi) -> complex:
        return short(cmath.rect(modulus, self.uniform(-angle, angle)))

    def direction(self, dim: int) -> tuple[float, ...]:
        """An axis, or an oblique vector of length near 1."""
        if dim == 1 or self.chance(0.4):
            axis = self.randrange(dim)
            return tuple(int(k == axis) for k in range(dim))
        return tuple(self.signed(0.3, 0.8) for _ in range(dim))

    def scenario(self, **fixed: object) -> Scenario:
        """An ordinary scenario, but for the fields given. Users favour z = 0, t = 1 and c = 1."""
        dim = self.pick(1, 1, 2, 3)
        drawn = {
            "z": (0,) * dim if self.chance(0.2) else tuple(self.signed(0, 1) for _ in range(dim)),
            "t": 1 if self.chance(0.15) else self.between(0.1, 1.1),
            "c": self.pick(1, self.between(0.3, 1.5)),
            "damping": self.between(0.1, 1.5) if self.chance(0.2) else 0,
        }
        return Scenario(**drawn | fixed)

    def derivative(self, scenario: Scenario) -> tuple[str, ...]:
        return tuple(
            self.pick("t", self.choice(scenario.coordinates)) for _ in range(self.pick(1, 2))
        )

    def background(self) -> str:
        """An ordinary entire function of s."""
        a, k, shift = self.signed(0.3, 1), self.between(0.4, 1.6), self.between(0.1, 1)
        return self.pick(
            "cos(s)",
            f"{a}*sin({k}*s + {shift})",
            f"{a}*exp(-{k}*(s - {shift})**2)",
            f"{a}*cos({k}*s) + {shift}/2",
            f"{a}*s*exp(-s**2)",
        )

    def force(self) -> str:
        """An ordinary f(u)."""
        a, b = self.signed(0.2, 1), self.between(0.2, 1)
        return self.pick(
            f"{a}*u",
            f"{a}*u**2",
            f"-{b}*u**3",
            f"{a}*u - {b}*u**3",
            f"{a} - {b}*u + u**2/4",
            f"-{b}*sin(u)",
        )
