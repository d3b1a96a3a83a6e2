"""The parts of a formula in NumPy, and the places where each can do something abrupt."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._input.numbers import Complexes, Reals
from .special import SPECIAL

Graph = Sequence[tuple[str, list[int], complex]]

_HIGH_POWER = 8  # from which a power of a smooth function can be a narrow peak


def _sech(x: Complexes) -> Any:
    decay = np.exp(np.where(x.real > 0, -x, x))  # cosh would overflow
    return 2 * decay / (1 + decay * decay)


# Any other operation has its name in NumPy.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **SPECIAL,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "pow": np.power,
    "re": np.real,
    "im": np.imag,
    "cot": lambda x: 1 / np.tan(x),
    "sec": lambda x: _sech(1j * x),
    "csc": lambda x: 1 / np.sin(x),
    "coth": lambda x: 1 / np.tanh(x),
    "sech": _sech,
    "csch": lambda x: _sech(x) / np.tanh(x),
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    **{f"a{name}h": getattr(np, f"arc{name}h") for name in ("sin", "cos", "tan")},
    "sign": lambda x: x / np.where(x == 0, 1, np.abs(x)),
    "heaviside": lambda x: np.heaviside(x.real, 0.5),
    "less": lambda x, y: x.real < y.real,
    "lessequal": lambda x, y: x.real <= y.real,
    "min": lambda x, y: np.where(x.real < y.real, x, y),
    "max": lambda x, y: np.where(x.real > y.real, x, y),
    "select": lambda test, x, y: np.where(test != 0, x, y),
}


def node_values(
    graph: Graph, inputs: Mapping[str, Complexes], jitter: Reals | None = None
) -> list[Complexes]:
    """The value of every node. `jitter` has a relative error for each, to imitate rounding."""
    nodes: list[Complexes] = []
    # The order of a Bessel function is not rounded: next to an integer it would gain a cut.
    exact = {arguments[1] for name, arguments, _ in graph if name.startswith("bessel")}
    for index, (operation, arguments, number) in enumerate(graph):
        operands = [nodes[argument] for argument in arguments]
        if operation == "constant":
            value = np.full_like(inputs["t"], number)
        elif operation == "powi":
            value = operands[0] ** int(number.real)
        elif operands:
            value = (_OPERATIONS.get(operation) or getattr(np, operation))(*operands) + 0j
        else:
            value = inputs[operation]
        nodes.append(value if jitter is None or index in exact else value * (1 + jitter[index]))
    return nodes


def indicators(graph: Graph, nodes: list[Complexes]) -> Iterator[Reals]:
    """Functions with a minimum wherever a node has a pole, a peak, a step or a kink.

    They stay wide when the feature is narrow: that of exp(−(z/ε)²) is the parabola (z/ε)².
    """
    for (operation, arguments, number), value in zip(graph, nodes, strict=True):
        if not arguments:
            continue
        x, y = nodes[arguments[0]], nodes[arguments[-1]]
        match operation:
            case "add" | "sub" | "mul" | "neg" | "re" | "im" | "conj" | "select":
                pass
            case "div":
                yield np.abs(y)
            case "powi":
                if number.real < 0:
                    yield np.abs(x)
                elif number.real >= _HIGH_POWER:
                    yield from (np.abs(x), -np.abs(x))
            case "pow":
                yield from (np.abs(x), -(y * np.log(x)).real)
            case "exp":
                yield from (-x.real, np.abs(x.real))
            case "sin" | "cos":
                yield np.abs(x.imag)
            case "sinh" | "cosh" | "heaviside":
                yield np.abs(x.real)
            case "tan" | "sec":
                yield from (np.abs(x.imag), np.abs(np.cos(x)))
            case "cot" | "csc":
                yield from (np.abs(x.imag), np.abs(np.sin(x)))
            case "tanh" | "sech":
                yield from (np.abs(x.real), np.abs(np.cosh(x)))
            case "coth" | "csch":
                yield from (np.abs(x.real), np.abs(np.sinh(x)))
            case "less" | "lessequal" | "equal" | "min" | "max":
                yield np.abs((x - y).real)
            case "atan" | "asinh":
                yield from (np.abs(x), np.abs(1 + x * x))
            case "asin" | "acos" | "acosh" | "atanh":
                yield from (np.abs(x), np.abs(1 - x * x))
            case "erf" | "erfc":
                yield from (np.abs(x), np.abs(x.real), (x * x).real)
            case "floor":
                yield from (np.abs(np.sin(np.pi * x.real)), np.abs(np.sin(np.pi * x.imag)))
            case "besselj" | "bessely":
                yield from (np.abs(x), np.abs(x.imag))
            case "besseli" | "besselk":
                yield from (np.abs(x), np.abs(x.real))
            case "sn" | "cn" | "dn":
                yield from (np.abs(x.real), np.abs(x.imag), -np.abs(value))
            case _:
                yield np.abs(x)
