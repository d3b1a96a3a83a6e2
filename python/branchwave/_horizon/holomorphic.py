"""Formulas rewritten so that a finite enclosure proves them holomorphic in the coordinates.

An even function of a root, such as cos(r) or sin(r)/r, is spelled without the root and its cut.
"""

from dataclasses import dataclass

from .._features import Graph
from .balls import GUARDED, NEEDS_GUARD

# As a quotient of 1, the cosine and the sine; and whether those are the hyperbolic ones.
_QUOTIENTS = {"sin": "s1", "cos": "c1", "tan": "sc", "cot": "cs", "sec": "1c", "csc": "1s"}
_CIRCULAR = {
    name + suffix: (parts, bool(suffix))
    for name, parts in _QUOTIENTS.items()
    for suffix in ("", "h")
}


@dataclass(frozen=True)
class _Value:
    """A node of the new graph, times the square root of the node `radicand` if there is one."""

    node: int
    radicand: int | None = None


def holomorphic(graph: Graph) -> Graph:
    """The same function of u, t and forms, with a guard on all that may have a cut or a jump."""
    writer = _Writer()
    values: list[_Value] = []
    for operation, arguments, number in graph:
        values.append(writer.apply(operation, [values[index] for index in arguments], number))
    return writer.nodes[: writer.plain(values[-1]) + 1]


class _Writer:
    def __init__(self) -> None:
        self.nodes: list[tuple[str, list[int], complex]] = []
        self._spatial: set[int] = set()
        self._places: dict[tuple[str, tuple[int, ...], complex], int] = {}

    def plain(self, value: _Value) -> int:
        if value.radicand is None:
            return value.node
        return self._add("mul", self._add("sqrt", value.radicand), value.node)

    def apply(self, operation: str, values: list[_Value], number: complex) -> _Value:
        roots = [value.radicand for value in values if value.radicand is not None]
        if len(set(roots)) == 1 and (found := self._on_root(operation, values, number, roots)):
            return found
        arguments = list(map(self.plain, values))
        if operation == "sqrt" and arguments[0] in self._spatial:
            return _Value(self._add("constant", number=1), arguments[0])
        return _Value(self._add(operation, *arguments, number=number))

    def _on_root(
        self, operation: str, values: list[_Value], number: complex, roots: list[int]
    ) -> _Value | None:
        root, nodes, all_odd = roots[0], [value.node for value in values], len(roots) == len(values)
        match operation:
            case "add" | "sub" | "neg" if all_odd:
                return _Value(self._add(operation, *nodes), root)
            case "mul" if all_odd:
                return _Value(self._add("mul", self._add("mul", *nodes), root))
            case "div" if all_odd:
                return _Value(self._add("div", *nodes))
            case "div" if values[0].radicand is None:
                return _Value(self._add("div", self._add("div", *nodes), root), root)
            case "mul" | "div":
                return _Value(self._add(operation, *nodes), root)
            case "powi":
                half, odd = divmod(int(number.real), 2)
                factors = self._add("powi", *nodes, number=number), self._power(root, half)
                return _Value(self._add("mul", *factors), root if odd else None)
            case _ if operation in _CIRCULAR:
                return self._circular(operation, nodes[0], root)
        return None

    def _circular(self, operation: str, factor: int, root: int) -> _Value:
        quotient, is_hyperbolic = _CIRCULAR[operation]
        square = self._add("mul", self._power(factor, 2), root)
        square = self._add("neg", square) if is_hyperbolic else square

        def part(letter: str) -> _Value:
            if letter == "s":
                return _Value(self._add("mul", factor, self._add("sincroot", square)), root)
            one = letter == "1"
            return _Value(self._add("constant", number=1) if one else self._add("cosroot", square))

        return self.apply("div", list(map(part, quotient)), 0)

    def _power(self, node: int, power: int) -> int:
        if not power:
            return self._add("constant", number=1)
        return node if power == 1 else self._add("powi", node, number=power)

    def _add(self, operation: str, *arguments: int, number: complex = 0) -> int:
        """Equal nodes are one, so that each r has the same radicand."""
        key = operation, arguments, number
        if key in self._places:
            return self._places[key]
        self._places[key] = len(self.nodes)
        if operation.startswith("form") or self._spatial.intersection(arguments):
            self._spatial.add(len(self.nodes))
        # A choice by the time alone is holomorphic in z, even where it is undecided.
        tested = arguments[:1] if operation == "select" else arguments
        if operation in NEEDS_GUARD and self._spatial.intersection(tested):
            operation = GUARDED + operation
        self.nodes.append((operation, list(arguments), complex(number)))
        return len(self.nodes) - 1
