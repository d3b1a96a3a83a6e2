"""The names in pandas and xarray objects decide which numbers are which coordinate."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import branchwave as bw

LINE = bw.Problem(phi="z", psi="100")
PLANE = bw.Problem(phi="x + 10*y", psi="100", dim=2)
TABLE = pd.DataFrame({"t": [0.1, 0.2], "y": [1.0, 2.0], "note": ["a", "b"], "x": [3.0, 4.0]})
LABELLED = xr.DataArray([[1, 2], [3, 4]], {"which": ["y", "x"]}, ("which", "point"))
TIMES = xr.DataArray([0.1, 0.2], dims="point")


def solved(problem, *points):
    return bw.solve(problem, *points, samples=64, seed=1)


@pytest.mark.parametrize(
    "points",
    [
        (TABLE[["y", "x"]], [0.1, 0.2]),
        (TABLE,),
        (TABLE, TABLE.t),
        (TABLE[["y", "x"]], TABLE[["t"]]),
        (TABLE[["y", "x"]], TABLE.t[::-1]),
        (TABLE.rename(columns={"x": "X1", "y": "x_2", "t": "time (s)"}),),
        (TABLE.set_index(["y", "t"]),),
        ([TABLE.y, TABLE.x], TABLE.t),
        ([TABLE.iloc[0], TABLE.iloc[1]],),
        (list(TABLE.itertuples()),),
        (TABLE.to_xarray(),),
        (LABELLED, TIMES),
        (LABELLED.T, TIMES),
        (xr.DataArray([[3, 4], [1, 2]], dims=("axis", "point")), TIMES),
        (pd.DataFrame([[3, 1], [4, 2]]), [0.1, 0.2]),
    ],
)
def test_names_decide(points):
    u = solved(PLANE, *points)
    assert (u.z.tolist(), u.t.tolist()) == ([[3, 1], [4, 2]], [0.1, 0.2])
    assert u.value == pytest.approx([23, 44], abs=1)


def test_numbered_and_complex_columns():
    table = pd.DataFrame({f"x{k}": [k] for k in range(12, 0, -1)} | {"x1_imag": [2]})
    assert solved(bw.Problem(dim=12), table, 0).z.tolist() == [[1 + 2j, *range(2, 13)]]


def test_dimensions_broadcast_by_name():
    z, t = xr.DataArray([1, 2], dims="x"), xr.DataArray([0.1, 0.2], dims="t")
    u = solved(LINE, z, t)
    assert (u.z.tolist(), u.t.tolist()) == ([[1, 1], [2, 2]], [[0.1, 0.2]] * 2)
    u = solved(LINE, z + 0 * t, t + 0 * z)
    assert (u.z.tolist(), u.t.tolist()) == ([[1, 1], [2, 2]], [[0.1, 0.2]] * 2)
    assert solved(PLANE, LABELLED, t).t.tolist() == [[0.1, 0.2]] * 2


def test_what_has_no_names_goes_by_position():
    assert solved(LINE, xr.DataArray([[1], [2]]), xr.DataArray([0, 1, 2])).t.shape == (2, 3)
    assert solved(LINE, TABLE[["x"]], [0, 1, 2]).t.shape == (2, 3)
    assert solved(LINE, TABLE[["x"]], TABLE.t).t.shape == (2,)
    with pytest.warns(UserWarning, match="'b', 'a' of z name no coordinate"):
        assert solved(PLANE, pd.DataFrame({"b": [1], "a": [2]}), 0).z.tolist() == [[1, 2]]


def test_grid():
    data = xr.Dataset(coords={"x": [3, 4, 5], "y": [1, 2]})
    assert bw.grid(data.y, data.x, t=0)[0][1, 0].tolist() == [3, 2]
    assert bw.grid(data.x, data.x, t=0)[0][1, 0].tolist() == [4, 3]
    with pytest.raises(bw.ProblemError, match="coordinate 1 of the grid is named 'y'"):
        bw.grid(TABLE.y, 0, t=0)


def test_the_tools_for_one_point():
    row = TABLE.iloc[0]
    assert np.array_equal(bw.horizon(PLANE, row).z, [3, 1])
    checked = bw.verify(PLANE, row, candidate="x + 10*y + 100*t", seed=1)
    assert (list(checked.z), checked.t) == ([3, 1], 0.1)
    assert str(bw.sample_tree(PLANE, row, seed=1)) == str(
        bw.sample_tree(PLANE, [3, 1], 0.1, seed=1)
    )


@pytest.mark.parametrize(
    ("problem", "points", "cause"),
    [
        (PLANE, (TABLE[["x", "t"]], 1), "does not fit dim = 2"),
        (LINE, (TABLE,), "does not fit dim = 1"),
        (PLANE, (TABLE, 1), "has a column t"),
        (PLANE, (TABLE[["x", "y"]],), "t is missing"),
        (PLANE, (TABLE.x, 1), "column 'x' alone"),
        (LINE, (TABLE.t, TABLE.x), "swap them"),
        (LINE, (TABLE.x, TABLE.t.set_axis([1, 2])), "differ in their index"),
        (LINE, (TIMES, xr.DataArray([1, 2, 3], dims="point")), "'point' has length 2 and 3"),
        (PLANE, (xr.DataArray([1, 2], dims="x"), 1), "none is known to hold"),
    ],
)
def test_refusals(problem, points, cause):
    with pytest.raises(bw.ProblemError, match=cause):
        solved(problem, *points)


def test_neither_package_is_imported():
    script = (
        "import sys, branchwave as bw; bw.solve(bw.Problem(), *bw.grid([0], t=1), samples=64);"
        "sys.exit('pandas' in sys.modules or 'xarray' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
