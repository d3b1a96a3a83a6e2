"""Special functions of complex arrays, by their names in a formula's graph."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._input.numbers import Complexes


def _of_scipy(name: str, x: Complexes, order: Complexes | None = None) -> Any:
    from scipy import special

    function = getattr(special, name)
    return function(x) if order is None else function(order.real, x + 0)  # -0j is above a cut


def _jacobi(x: Complexes, m: float) -> tuple[Any, Any, Any]:
    """sn, cn and dn, from SciPy's, which take only real x and 0 ≤ m ≤ 1."""
    from scipy.special import ellipj

    if m > 1:
        sn, cn, dn = _jacobi(x * m**0.5, 1 / m)
        return sn / m**0.5, dn, cn
    if m < 0:
        sn, cn, dn = _jacobi(x * (1 - m) ** 0.5, m / (m - 1))
        return sn / dn / (1 - m) ** 0.5, cn / dn, 1 / dn
    (s, c, d, _), (s1, c1, d1, _) = ellipj(x.real, m), ellipj(x.imag, 1 - m)
    scale = c1**2 + m * (s * s1) ** 2
    return (
        (s * d1 + 1j * c * d * s1 * c1) / scale,
        (c * c1 - 1j * s * d * s1 * d1) / scale,
        (d * c1 * d1 - 1j * m * s * c * s1) / scale,
    )


def _one_of_jacobi(index: int, x: Complexes, m: Complexes) -> Any:
    return _jacobi(x, float(m.real.flat[0]))[index] if x.size else x


SPECIAL: dict[str, Callable[..., Any]] = {
    **{name: partial(_of_scipy, name) for name in ("erf", "erfc")},
    **{f"bessel{kind}": partial(_of_scipy, f"{kind}v") for kind in "jyik"},
    **{name: partial(_one_of_jacobi, index) for index, name in enumerate(("sn", "cn", "dn"))},
    "floor": lambda x: np.floor(x.real) + 1j * np.floor(x.imag),
}
