"""The arguments of solve, its warnings and its progress bar."""

import io
import json
import os
import sys
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import branchwave as bw

LINE = bw.Problem(f="-u^3", phi="cos(z)")
PLANE = bw.Problem(f="-u^3", phi="cos(x)*sin(y)", dim=2)


def solve(problem=LINE, z=0.5, t=0.25, **options):
    return bw.solve(problem, z, t, **{"samples": 4096, "seed": 1} | options)


@pytest.mark.parametrize(
    ("problem", "z", "t", "shape"),
    [
        (LINE, (), (), ()),
        (LINE, (3,), (), (3,)),
        (LINE, (3, 1), (2,), (3, 2)),
        (LINE, (0,), (), (0,)),
        (LINE, (2, 1), (0,), (2, 0)),
        (PLANE, (2,), (), ()),
        (PLANE, (2,), (2,), (2,)),
        (PLANE, (3, 1, 2), (4,), (3, 4)),
        (PLANE, (0, 2), (), (0,)),
        (PLANE, (0,), (), (0,)),
    ],
)
def test_shapes(problem, z, t, shape):
    u = solve(problem, np.full(z, 0.5), np.full(t, 0.25))
    for name in [
        "t",
        "value",
        "stderr",
        "samples",
        "reliable",
        "converged",
        "tail_index",
        "guide_error",
        "methods",
    ]:
        assert isinstance(getattr(u, name), np.ndarray)
        assert getattr(u, name).shape == shape
    assert u.z.shape == shape + (2,) * (problem is PLANE)
    assert [end.shape for end in u.interval()] == [shape, shape]
    assert "seed 1" in repr(u)


@pytest.mark.parametrize(
    "spell",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        np.ma.array,
        pd.DataFrame,
        xr.DataArray,
        lambda a: a.astype(np.float32),
        lambda a: a.astype(np.longdouble),
        lambda a: a.astype(">f8"),
        lambda a: a.repeat(2, axis=1)[:, ::2],
        lambda a: a[::-1].copy()[::-1],
        np.frompyfunc(Fraction, 1, 1),
        np.frompyfunc(mpmath.mpf, 1, 1),
    ],
)
def test_any_layout_or_numeric_type(spell):
    z, t = np.array([[0.5, 1], [-2, 0]]), np.array([[0.25, 0.125], [0, 0.25]])
    np.testing.assert_array_equal(solve(z=spell(z), t=spell(t)).value, solve(z=z, t=t).value)


def test_the_result_keeps_its_own_points():
    z = np.array([0.5, 1], complex)
    u = solve(z=z)
    z[:] = 7
    assert u.z.tolist() == [0.5, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"problem": "u^2"}, "problem must be"),
        ({"z": [0, np.nan]}, r"z must be finite, but z\[1\] = nan"),
        ({"z": "1"}, "z must be a finite number, not '1'"),
        ({"z": None}, "z must be a finite number, not None"),
        ({"z": True}, "z must be a finite number, not True"),
        ({"z": 10**400}, "z must be a finite number"),
        ({"z": [[1, 2], [3]]}, "equal length"),
        ({"z": np.ma.masked_less([0, 1], 0.5)}, "z has masked entries"),
        ({"z": [1, 2, 3], "t": [1, 2]}, r"shape \(2,\), which does not broadcast"),
        ({"problem": PLANE, "z": 1}, "last axis must have length 2"),
        ({"problem": PLANE, "z": [1, 2, 3]}, r"z has shape \(3,\)"),
        ({"t": [[0, -1]]}, r"t\[0, 1\] = -1"),
        ({"t": np.inf}, "t must be finite"),
        ({"t": 1j}, "t must be real"),
        ({"t": np.timedelta64(1, "s")}, "t must be a finite number"),
        ({"method": "clasic"}, "'classic'.* not 'clasic'"),
        ({"method": bw.QMC}, "method must be"),
        ({"method": None}, "method must be"),
        ({"method": bw.Classic(offspring={2: 1})}, "offspring"),
        ({"method": bw.Guided(lambda x: x)}, "guide must take 2 arguments"),
        ({"method": bw.Guided([1])}, "guide must be"),
        ({"samples": 0}, "samples .* not 0"),
        ({"samples": 10.5}, "samples .* not 10.5"),
        ({"samples": True}, "samples .* not True"),
        ({"samples": 1e30}, "samples .* not 1e"),
        ({"samples": np.inf}, "samples .* not inf"),
        ({"atol": -1}, "atol .* not -1"),
        ({"rtol": np.nan}, "rtol .* not nan"),
        ({"rtol": "1e-3"}, "rtol .* not '1e-3'"),
        ({"max_time": 0}, "max_time .* not 0"),
        ({"derivative": "z2"}, "'z2'.* choose from"),
        ({"derivative": ("t", "t", "t")}, "up to two"),
        ({"derivative": 1}, "derivative must be"),
        ({"derivative": (0,)}, "derivative names 0"),
        ({"seed": -1}, "seed .* not -1"),
        ({"seed": 2**64}, "seed"),
        ({"seed": 0.5}, "seed"),
        ({"seed": np.random.default_rng(1)}, "seed"),
        ({"threads": 0}, "threads .* not 0"),
        ({"progress": "yes"}, "progress"),
        ({"client": "scheduler"}, "client must be"),
        ({"checkpoint": 3}, "checkpoint must be"),
        ({"checkpoint": ""}, "checkpoint must be"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(bw.ProblemError, match=message):
        solve(**options)


def test_time_zero_gives_phi():
    u = solve(z=0, t=0)
    assert (u.value, u.stderr, u.reliable, u.converged) == (1, 0, True, True)
    assert u.interval() == (1, 1)


def test_seeds():
    first, second = solve(seed=None), solve(seed=None)
    assert first.value != second.value
    assert solve(seed=first.seed).value == first.value
    assert solve(seed=np.uint64(2**64 - 1)).seed == 2**64 - 1


def test_options_are_recorded():
    u = solve(method=bw.Classic(2, {3: 1}), samples=1e4)
    assert (u.method, u.methods, u.samples) == ("classic", "classic", 10_000)
    assert u.options == json.loads(json.dumps(u.options))
    assert u.options == {
        **{"method": "classic", "rate": 2, "offspring": {"3": 1}, "guide": None},
        **{"samples": 10_000, "atol": None, "rtol": None, "max_time": None},
    }


def test_derivative_spellings():
    problem = bw.Problem(phi="x + 2*y + 3*z + 4*x*z", psi=5, dim=3)
    for spelling, names, expected in [
        ("x", ("z1",), 1),
        (["x2"], ("z2",), 2),
        (("z",), ("z3",), 3),
        (("x", "z3"), ("z1", "z3"), 4),
        ("t", ("t",), 5),
    ]:
        u = solve(problem, [0, 0, 0], 0, derivative=spelling)
        assert (u.derivative, u.value) == (names, expected)


def test_a_guide_may_be_any_callable():
    def guide(x, t):
        assert t.dtype == float
        return np.cos(x) * np.cosh(t) + 0.01 * t**2

    u = solve(bw.Problem(phi="cos(z)", c=1j), t=0.5, method=bw.Guided(guide))
    assert u.options["guide"] == "<callable guide>"
    assert abs(u.guide_error - 0.0025) < 6 * u.stderr + 1e-12
    assert "guide error" in repr(u)


@pytest.mark.parametrize(
    ("category", "problem", "options"),
    [
        (
            bw.ReliabilityWarning,
            bw.Problem(f="u^2", phi=6, psi=12),
            {"t": [1.1, 1.2], "method": "classic"},
        ),
        (bw.ConvergenceWarning, LINE, {"t": [0.2, 0.3], "atol": 1e-30, "samples": None}),
    ],
)
def test_one_warning_that_points_at_the_caller(category, problem, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        u = solve(problem, **options)
    [warning] = [warning for warning in caught if warning.category is category]
    assert warning.filename == __file__
    assert not (u.reliable & u.converged).any()
    assert all(doubt in str(caught[0].message) for doubt in u.doubts)


@pytest.mark.parametrize(
    ("progress", "terminal", "shown"),
    [(None, True, True), (None, False, False), (True, False, True), (False, True, False)],
)
def test_progress_bar(progress, terminal, shown, monkeypatch, capsys):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr("branchwave._solve.progress._DELAY", 0)
    with warnings.catch_warnings(action="ignore"):
        solve(samples=1e11, max_time=0.3, progress=progress, threads=1)
    assert "100%" in stream.getvalue() if shown else not stream.getvalue()
    assert not capsys.readouterr().out


def test_progress_bar_on_a_terminal_that_has_no_size(monkeypatch):
    reader, writer = os.openpty()
    with open(reader, "rb", buffering=0) as screen, open(writer, "w") as terminal:
        monkeypatch.setattr(sys, "stderr", terminal)
        solve(samples=1000, progress=True)
        print("end", file=terminal, flush=True)
        shown = b""
        while b"end" not in shown:
            shown += screen.read(4096)
    assert b"100%" in shown
