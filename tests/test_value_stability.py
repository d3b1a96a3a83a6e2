"""Seeded outputs, pinned, so that a change that should alter no result can prove it.

These say nothing of being right; `verification/` does. After a change that alters them on purpose,
run `python tests/test_value_stability.py`, and say why in the commit.
"""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import untraced

import branchwave as bw

PINNED = Path(__file__).parent / "data" / "pinned.json"
TREE_METHODS = ["classic", "qmc", "guided", "auto"]
ARGUMENT = {1: "x", 2: "(x + y/2)", 3: "(x + y/2 - z/3)"}
# Each kind is the problem, with w for a combination of the coordinates, and the call.
KINDS = {
    "cubic": ({"f": "-u - u^3", "phi": "cos({w})"}, {}),
    "elliptic": ({"f": "u^3 - u", "phi": "tanh(i*{w}/3)", "psi": "sech({w}/4)", "c": "i"}, {}),
    "series": ({"f": "-sin(u) + cos({w} - t)", "psi": "exp(-{w}^2)"}, {}),
    "damped": ({"f": "-u^2", "phi": "sin({w})/2", "damping": 1.5}, {}),
    "high-degree": ({"f": "1 - u^7", "phi": "cos({w})/2"}, {}),
    "derivative": ({"f": "-u^3", "phi": "cos({w})"}, {"derivative": ("x", "t")}),
    "callable": ({"f": "-u", "phi": lambda *z: untraced.j0(sum(z))}, {}),
    "kink": ({"f": "-u", "psi": "abs({w})"}, {}),
    "removable": ({"f": "-u", "psi": "sin({w})/{w}"}, {}),
    "peak": ({"psi": "1 + exp(-({w}/1e-3)^2)"}, {}),
    "tolerance": ({"f": "-u^3", "phi": "cos({w})"}, {"samples": None, "atol": 2e-3}),
    "default": ({"f": "-u/4", "phi": "2 + cos({w})"}, {"samples": None}),
}
CALLS = [f"{kind} {dim} {method}" for kind in KINDS for dim in ARGUMENT for method in TREE_METHODS]


def outputs(name):
    kind, dim, method = name.split()
    keywords, call = KINDS[kind]
    filled = {
        key: value.format(w=ARGUMENT[int(dim)]) if isinstance(value, str) else value
        for key, value in keywords.items()
    }
    z = np.outer([0.1, 0.1, 0.25], np.ones(int(dim))).squeeze()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        options = {"method": method, "samples": 600, "seed": 7} | call
        u = bw.solve(bw.Problem(dim=int(dim), **filled), z, [0, 0.5, 0.3], **options)
    return {
        "numbers": [*u.value.real, *u.value.imag, *u.stderr],
        "verdicts": f"{u.samples} {u.methods} {u.reliable} {u.converged}",
    }


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.slow_cases("kink 2 guided", "kink 3 guided")
def test_outputs_are_as_pinned(name):
    pinned, found = json.loads(PINNED.read_text())[name], outputs(name)
    assert found["verdicts"] == pinned["verdicts"]
    # Other platforms round a few functions differently, and differences amplify that.
    np.testing.assert_allclose(found["numbers"], pinned["numbers"], rtol=1e-9, atol=1e-11)


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(outputs(name))}" for name in CALLS)
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
