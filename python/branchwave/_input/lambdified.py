"""A SymPy expression as a callable. Imported only when one is given."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from sympy.printing.numpy import SciPyPrinter

from .numbers import Complexes

_PROBES = np.array([0.37, 0.83, 1.61, 4.3, -0.59, -2.23])
_TOLERANCE = 1e-8  # well above rounding, and far below a wrong convention
_PRECISION = threading.Lock()  # mpmath has one working precision for all threads


class _Printer(SciPyPrinter):  # type: ignore[misc]
    def _print(self, expr: Any, **settings: Any) -> str:
        # SymPy prints some functions as products, and then drops the brackets of 1/uppergamma.
        code: str = super()._print(expr, **settings)
        return f"({code})" if isinstance(expr, sympy.Function) else code


@dataclass(frozen=True)
class Lambdified:
    """Unlike `lambdify`'s callable, it can be compared and pickled, and it means what `evalf` does.

    Where NumPy and SciPy have no value, or were found to have another, `evalf` gives it.
    """

    expression: Any
    variables: tuple[str, ...]

    def __call__(self, *args: Any) -> Any:
        if not all(isinstance(arg, np.ndarray | np.number | int | float | complex) for arg in args):
            traced = self.with_numpy(*args)
            if not (self._agrees_on_reals and self._agrees_off_reals):
                raise TypeError("only SymPy can evaluate it")
            return traced
        arrays = np.broadcast_arrays(*args)
        shape, columns = np.shape(arrays[0]) if args else (), [one.ravel() for one in arrays]
        is_complex = any(map(np.iscomplexobj, columns))
        if args and (self._agrees_off_reals if is_complex else self._agrees_on_reals):
            values = self._quickly(columns)
        else:
            values = np.full(shape, np.nan, np.complex128).ravel()
        for k in np.flatnonzero(np.isnan(values)):
            values[k] = self._exactly([column[k] for column in columns])
        return (values if is_complex or values.imag.any() else values.real).reshape(shape)[()]

    def __reduce__(self) -> tuple[Any, ...]:
        return Lambdified, (self.expression, self.variables)

    @property
    def __name__(self) -> str:
        return str(self.expression)

    def _exactly(self, point: Any) -> complex:
        """SymPy's own value; NaN if it has none."""
        numbers = (complex(one) for one in point)
        with _PRECISION, suppress(TypeError, ValueError, ArithmeticError, NotImplementedError):
            values = [sympy.Float(z.real, 30) + sympy.I * sympy.Float(z.imag, 30) for z in numbers]
            at = dict(zip(map(sympy.Symbol, self.variables), values, strict=True))
            return complex(self.expression.xreplace(at).evalf(20))
        return complex(np.nan)

    def _quickly(self, columns: list[Any]) -> Complexes:
        """With NumPy and SciPy; NaN where they have no value."""
        values = np.full(len(columns[0]), np.nan, np.complex128)
        try:
            with np.errstate(all="ignore"):
                values[:] = self.with_numpy(*columns)
        except Exception:  # such as `quad`, which takes one point at a time
            for k, point in enumerate(zip(*columns, strict=True)):
                with suppress(Exception), np.errstate(all="ignore"):
                    values[k] = self.with_numpy(*point)
        missing = np.isnan(values)
        if missing.any() and not any(map(np.iscomplexobj, columns)) and self._agrees_off_reals:
            values[missing] = self._quickly([column[missing] + 0j for column in columns])
        return values

    @cached_property
    def _agrees_on_reals(self) -> bool:
        return self._agrees(_PROBES)

    @cached_property
    def _agrees_off_reals(self) -> bool:
        return self._agrees(np.append(_PROBES * np.exp(0.4j * _PROBES), _PROBES[-2:]))

    def _agrees(self, probes: Any) -> bool:
        columns = [probes * (1 - axis * 0.618 % 1 / 2) for axis in range(len(self.variables))]
        found = self._quickly(columns)
        floor = _TOLERANCE * np.abs(found[np.isfinite(found)]).max(initial=0)
        for k in np.flatnonzero(~np.isnan(found)):  # one at a time, since `evalf` can be slow
            wanted = self._exactly([column[k] for column in columns])
            if np.isfinite(wanted) and abs(found[k] - wanted) > _TOLERANCE * (abs(wanted) + floor):
                return False
        return True

    @cached_property
    def with_numpy(self) -> Any:
        from scipy import special

        # `lambdify` would print 15 digits of each number.
        precise = {x: sympy.Float(x, 20) for x in self.expression.atoms(sympy.Float)}
        symbols = list(map(sympy.Symbol, self.variables))
        # By name alone SymPy's jn and yn, which are spherical, would be SciPy's, which are not.
        own = {"jn": special.spherical_jn, "yn": special.spherical_yn, "elliptic_k": special.ellipk}
        printer = _Printer(
            {"fully_qualified_modules": False, "inline": True, "allow_unknown_functions": True}
        )
        return sympy.lambdify(
            symbols, self.expression.xreplace(precise), [own, "scipy", "numpy"], printer
        )
