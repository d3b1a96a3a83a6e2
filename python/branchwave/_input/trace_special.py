"""The formulas of SciPy's special functions."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from .text import ONE, ZERO, Text, call, number

# A rule gives one text, or one for each output, with None where formulas have none.
Rule = Callable[..., Text | tuple[Text | None, ...]]

_RULES: dict[str, Rule] = {
    **{name: partial(call, name) for name in ("erf", "erfc", "erfi")},
    "ndtr": lambda x: call("erfc", -x / number(math.sqrt(2))) / number(2),
    **{name: partial(call, f"bessel{name[0]}") for name in ("jv", "yv", "yn", "iv", "kv", "kn")},
    **{f"{kind}0": partial(call, f"bessel{kind}", ZERO) for kind in "jyik"},
    **{f"{kind}1": partial(call, f"bessel{kind}", ONE) for kind in "jyik"},
    "ellipj": lambda x, m: (*(call(name, x, m) for name in ("sn", "cn", "dn")), None),
}


def special_rule(ufunc: Any) -> Rule | None:
    special = sys.modules.get("scipy.special")  # whoever calls one has imported it
    name = ufunc.__name__
    return _RULES.get(name) if getattr(special, name, None) is ufunc else None
