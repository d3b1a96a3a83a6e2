"""Formula text as LaTeX, term by term as it was typed.

The engine's graph will not serve: it has numbers for the parameters, and sums written out. This
reads only the common spellings, and the rest are shown verbatim, so nothing is misread.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .._input.names import canonical
from .._input.points import coordinate_axes
from .._input.spelling import variables_in
from .symbols import number, symbol, verbatim

_MOST_TERMS = 8  # of a sum or a product, before its middle is left out
_LONGEST = 1200  # letters of LaTeX
_TOKEN = re.compile(
    r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?:[jJ](?!\w))?|\\?[^\W\d]\w*|\*\*|[<>=!]=|\S"
)
_UNSEEN = re.compile(
    r"\b(?:np|numpy|c?math|scipy\.special|special|sympy|sp|mpmath|mp)\.|\\(?:left|right)\b|\\[,;! ]"
)
_PLAIN = str.maketrans("−·×÷₀₁₂₃₄₅₆₇₈₉", "-**/0123456789")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_RELATIONS = {"<": "<", ">": ">", "=": "=", "==": "=", "!=": r"\ne"}
_RELATIONS |= {"<=": r"\le", "≤": r"\le", ">=": r"\ge", "≥": r"\ge"}
_CONSTANTS = {"pi": r"\pi", "Pi": r"\pi", "inf": r"\infty", "dim": "d"}
_CONSTANTS |= dict.fromkeys("eE", r"\mathrm{e}") | dict.fromkeys("iI", r"\mathrm{i}")
_BUILT_IN = {"sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "exp", "log"}
_BUILT_IN |= {"ln", "min", "max", "arg", "arcsin", "arccos", "arctan"}
_ALIASES = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "conjugate": "conj"}
_ENCLOSING = {
    "sqrt": (r"\sqrt{", "}"),
    "conj": (r"\overline{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor"),
}
_BESSEL = {f"bessel{letter}": letter.upper() for letter in "jyik"}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class _Unread(Exception):
    pass


class _Piece(NamedTuple):
    latex: str
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.latex if self.binding >= binding else rf"\left({self.latex}\right)"


class Notation(NamedTuple):
    """What the names in a problem's formulas stand for."""

    axes: Sequence[str]
    unknowns: Collection[str]
    params: Collection[str]

    def latex(self, text: str, *, as_factor: bool = False) -> str:
        try:
            piece = _FormulaReader(text, self).whole()
        except (_Unread, RecursionError):
            piece = _Piece(verbatim(text), _SUM)
        if len(piece.latex) > _LONGEST:
            piece = _Piece(verbatim(text), _SUM)
        return piece.within(_PRODUCT) if as_factor else piece.latex


class _FormulaReader:
    """Recursive descent, from the loosest operators to the tightest."""

    def __init__(self, text: str, notation: Notation) -> None:
        text = _UNSEEN.sub(" ", text).translate(_PLAIN)
        text = re.sub(r"[⁰¹²³⁴-⁹⁻]+", lambda found: f"^({found[0].translate(_RAISED)})", text)
        text = re.sub(r"_\{(\w+)\}", r"_\1", re.sub(r"\\(cdot|times)\b", "*", text))
        if "*^" in text:
            raise _Unread
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.axes = {k: notation.axes[v] for k, v in coordinate_axes(len(notation.axes)).items()}
        self.unknowns = set(map(canonical, notation.unknowns))
        self.params = set(map(canonical, notation.params))

    def whole(self) -> _Piece:
        piece = self.relation()
        self.expect("")
        return piece

    def take(self, *choices: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in choices else ""

    def expect(self, token: str) -> None:
        if self.tokens.pop() != token:
            raise _Unread

    def relation(self) -> _Piece:
        piece = self.sum()
        while sign := self.take(*_RELATIONS):
            piece = _Piece(f"{piece.latex} {_RELATIONS[sign]} {self.sum().latex}", _SUM)
        return piece

    def sum(self) -> _Piece:
        sign, first = self.take("+", "-"), self.product()
        terms = [sign + first.within(_PRODUCT)]
        while self.tokens[-1] in ("+", "-"):
            terms.append(f"{self.tokens.pop()} {self.product().within(_PRODUCT)}")
        if len(terms) == 1 and not sign:
            return first
        return _Piece(" ".join(_shortened(terms, r"+ \cdots")), _SUM)

    def product(self) -> _Piece:
        factors = [self.power()]
        while (sign := self.take("*", "/")) or self.at_factor():
            factor = self.power()
            if sign == "/":
                fraction = rf"\frac{{{_joined(factors).latex}}}{{{factor.latex}}}"
                factors = [_Piece(fraction, _POWER)]
            else:
                factors.append(factor)
        return _joined(factors)

    def at_factor(self) -> bool:
        token = self.tokens[-1]
        return token in _BRACKETS or bool(re.match(r"[\w\\.]", token))

    def power(self) -> _Piece:
        if sign := self.take("+", "-"):
            return _Piece(sign + self.power().within(_PRODUCT), _SUM)
        base = self.atom()
        if self.take("^", "**"):
            return _Piece(f"{base.within(_ATOM)}^{{{self.power().latex}}}", _POWER)
        return base

    def atom(self) -> _Piece:
        if self.tokens[-1] in _BRACKETS:
            first, *others = self.arguments()
            if others:
                raise _Unread
            return first
        if not self.tokens[-1]:
            raise _Unread
        token = self.tokens.pop()
        if re.match(r"\.?[0-9]", token):
            return _Piece(latex := number(token), _ATOM if "\\" not in latex else _PRODUCT)
        if token == r"\frac":
            return _Piece(rf"\frac{{{self.atom().latex}}}{{{self.atom().latex}}}", _POWER)
        name = token.removeprefix("\\")
        if not name.isidentifier():
            raise _Unread
        if (variable := self.variable(name)) is not None:
            return _Piece(variable)
        return self.call(name)

    def arguments(self) -> list[_Piece]:
        closing = _BRACKETS[self.tokens.pop()]
        pieces = [self.relation()]
        while self.take(","):
            pieces.append(self.relation())
        self.expect(closing)
        return pieces

    def variable(self, name: str) -> str | None:
        key = canonical(name)
        if key in self.unknowns or key in self.params or key in ("t", "r", "c", "k"):
            return symbol(name)
        if key in self.axes or key in _CONSTANTS:
            return symbol(self.axes[key]) if key in self.axes else _CONSTANTS[key]
        if variables_in(name) == [name.replace("_", "")]:  # x_k
            return symbol(f"{name[0]}_k")
        if name[0] == "Δ" and canonical(name[1:]) in self.unknowns:
            return rf"\Delta {symbol(name[1:])}"
        stem, _, along = name.rpartition("_")
        if canonical(stem) in self.unknowns and (variables := variables_in(along)):
            names = (self.axes.get(one, re.sub("k$", "_k", one)) for one in variables)
            base = f"{{{symbol(stem)}}}" if "_" in symbol(stem) else symbol(stem)
            return f"{base}_{{{''.join(map(symbol, names))}}}"
        return None

    def call(self, typed: str) -> _Piece:
        name = _ALIASES.get(typed.lower(), typed.lower())
        is_known = name in _BUILT_IN
        head = f"\\{name}" if is_known else rf"\operatorname{{{typed.replace('_', '')}}}"
        exponent = f"^{{{self.atom().latex}}}" if is_known and self.take("^") else ""
        if self.tokens[-1] in _BRACKETS:
            if name in ("and", "or", "not", "if", "else"):
                raise _Unread
            given = self.arguments()
        elif is_known:
            given = [self.power()]
            if self.at_factor():  # in sin 2x, it takes a rule to say where the argument ends
                raise _Unread
        else:
            raise _Unread
        if not exponent and len(given) == 1:
            inner = given[0]
            if name in _ENCLOSING:
                return _Piece(inner.latex.join(_ENCLOSING[name]))
            if name in ("sum", "prod"):
                return _Piece(rf"\{name}_{{k}} {inner.within(_PRODUCT)}", _SUM)
            if name == "exp" and len(inner.latex) < 30 and "frac" not in inner.latex:
                return _Piece(rf"\mathrm{{e}}^{{{inner.latex}}}", _POWER)
        if name in _BESSEL and len(given) == 2:
            head, given = f"{_BESSEL[name]}_{{{given[0].latex}}}", given[1:]
        listed = ", ".join(piece.latex for piece in given)
        return _Piece(rf"{head}{exponent}\left({listed}\right)")


def _joined(factors: list[_Piece]) -> _Piece:
    if len(factors) == 1:
        return factors[0]
    first, *others = _shortened([factor.within(_PRODUCT) for factor in factors], r"\cdots")
    # Side by side, 2·3 would read as 23, and 2·½ as two and a half.
    spaced = ((r" \cdot " if re.match(r"\d|\\frac", one) else r"\,") + one for one in others)
    return _Piece(first + "".join(spaced), _PRODUCT)


def _shortened(items: list[str], dots: str) -> list[str]:
    return items if len(items) <= _MOST_TERMS else [*items[:3], dots, items[-1]]
