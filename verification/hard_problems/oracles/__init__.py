"""True values, by methods that share no code with the engine. Each measures its own accuracy."""

import sys
from dataclasses import dataclass

# The relative change of an input or a result that a few roundings to double precision explain.
ROUNDING = 8 * sys.float_info.epsilon
# The difference of two approximations estimates an error; this multiple of it is taken as a bound.
SAFETY = 10


@dataclass(frozen=True)
class Truth:
    # None past a blow-up or an overflow, where every finite answer is wrong.
    value: complex | None
    accuracy: float = 0.0

    def __mul__(self, other: "Truth") -> "Truth":
        if self.value is None or other.value is None:
            return NO_FINITE_VALUE
        accuracy = self.accuracy * abs(other.value) + other.accuracy * abs(self.value)
        return Truth(self.value * other.value, accuracy)

    def __str__(self) -> str:
        if self.value is None:
            return "no finite value"
        return f"{self.value if self.value.imag else self.value.real:.16g} ± {self.accuracy:.1g}"


NO_FINITE_VALUE = Truth(None)
