"""`Solution.plot` picks the picture that suits the points, and shows the right numbers."""

import dataclasses
import sys

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import branchwave as bw

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("error")

X, Y = np.linspace(0, 1, 15), np.linspace(2, 3, 8)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def solution(z, t, dim=1, factor=1, **fields):
    """u = factor·(z1 + t), with a standard error of 0.01."""
    u = bw.solve(bw.Problem(dim=dim), z, t, samples=1024, seed=1)
    value = np.asarray(factor * ((u.z if dim == 1 else u.z[..., 0]) + u.t))
    made_up = {"value": value, "stderr_real": np.full(u.t.shape, 0.01)}
    return dataclasses.replace(u, **made_up | fields)


def panels(figure):
    return [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]


def colour_bars(figure):
    return [ax.get_ylabel() for ax in figure.axes if ax.get_label() == "<colorbar>"]


def test_a_curve_is_sorted_and_has_its_band():
    u = solution(X[::-1], 0.5)
    (ax,) = u.plot().axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("z", "u")
    assert "t = 0.5" in ax.get_title()
    np.testing.assert_array_equal(ax.lines[0].get_xydata().T, [X, X + 0.5])
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == u.interval()[1].real.max()


def test_complex_parts_and_derivatives_are_labelled():
    u = solution(0, X, factor=1 + 2j, derivative=("t",))
    real, imag = u.plot().axes
    assert (real.get_ylabel(), imag.get_ylabel(), imag.get_xlabel()) == ("Re u_t", "Im u_t", "t")
    np.testing.assert_array_equal(imag.lines[0].get_ydata(), 2 * X)


def test_a_few_times_give_a_curve_each():
    (ax,) = solution(*bw.grid(X, t=[1, 2])).plot().axes
    assert [text.get_text() for text in ax.get_legend().texts] == ["t = 1", "t = 2"]


def test_a_map_keeps_the_axes_of_meshgrid():
    figure = solution(np.stack(np.meshgrid(X, Y), axis=-1), 1, dim=2).plot()
    ax = panels(figure)[0]
    assert colour_bars(figure) == ["u", "standard error"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("z2", "z1")
    np.testing.assert_array_equal(ax.collections[0].get_array()[:, 0], X + 1)


def test_unreliable_points_are_marked_and_leave_the_scale_alone():
    value = np.where(X < 0.8, X, 1e23) + 0j
    value[-2:] = np.nan, np.inf
    (ax,) = solution(X, 1, value=value, reliable=X < 0.8).plot().axes
    assert ax.get_ylim()[1] < 1
    marks = {line.get_label(): line.get_xdata().tolist() for line in ax.lines[-2:]}
    assert marks == {"unreliable": X[[-3, -1]].tolist(), "no value": [X[-2]]}

    z, t = bw.grid(X, t=Y)
    ax = solution(z, t, value=np.where(z < 0.8, z, -1e300) + 0j, reliable=z < 0.8).plot().axes[0]
    assert ax.collections[0].get_clim() == (0, X[X < 0.8].max())
    assert ax.get_legend().texts[0].get_text() == "unreliable"


@pytest.mark.parametrize("reliable", [True, False])
@pytest.mark.parametrize(
    ("z", "t", "dim", "count", "xlabel"),
    [
        (0.5, 1, 1, 1, "t"),
        ([], 1, 1, 1, "point number"),
        (np.empty((0, 9)), 1, 1, 1, "point number"),
        ([1, 1, 1], 1, 1, 1, "point number"),
        (np.column_stack([X, 1 - X]), 1, 2, 1, "z1 (along a line, with z2)"),
        (np.column_stack([X, X**2]), 1, 2, 2, "z1"),
        (np.column_stack([X, X**2, X**3]), 1, 3, 1, "point number"),
        (X[:, None] + 1j * Y, 1, 1, 3, "Re z"),
        (*bw.grid(X, Y, [0, 1], t=[1, 2]), 3, 4, "z1"),
    ],
)
def test_every_arrangement_of_points_is_drawn(z, t, dim, count, xlabel, reliable):
    u = solution(z, t, dim)
    figure = dataclasses.replace(u, reliable=np.full(u.t.shape, reliable)).plot()
    if not reliable:
        figure.canvas.draw()
    assert (len(panels(figure)), figure.axes[0].get_xlabel()) == (count, xlabel)


def test_drawing_into_given_axes():
    figure, (left, right) = plt.subplots(1, 2)
    assert solution(X, 1, factor=1j).plot(left) is figure
    assert [text.get_text() for text in left.get_legend().texts] == ["Re u", "Im u"]
    solution(X, 5).plot(left)
    assert left.get_ylim()[0] < 0 < 6 < left.get_ylim()[1]
    solution(*bw.grid(X, t=Y)).plot(right)
    assert (len(panels(figure)), colour_bars(figure)) == (2, ["u"])
    with pytest.raises(bw.ProblemError, match="one matplotlib Axes"):
        solution(X, 1).plot(figure)


def test_a_missing_matplotlib_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"pip install .*\[plot\]"):
        solution(X, 1).plot()


@pytest.mark.parametrize(
    ("names", "band", "error"),
    [
        (["qmc"], "95% intervals", "standard error"),
        (["spectral"], "±2 estimated errors", "estimated error"),
        (
            ["qmc", "spectral"],
            "95% intervals or ±2 estimated errors",
            "standard or estimated error",
        ),
    ],
)
def test_a_spectral_error_is_called_an_estimate(names, band, error):
    curve = solution(X, 1, methods=np.resize(names, 15))
    assert curve.plot().axes[0].get_title() == f"t = 1, {band}"
    field = solution(*bw.grid(X, t=Y), methods=np.resize(names, (15, 8)))
    assert field.plot().axes[-1].get_ylabel() == error


@pytest.mark.parametrize("start", [0, 1.25], ids=["some values", "none"])
def test_points_past_a_blow_up_are_marked(start):
    """The solution 6/(1 − t)² ends at t = 1."""
    problem = bw.Problem(f="u^2", phi=6, psi=12, domain=[0, 1], boundary="periodic")
    t = start + np.array([0.1, 0.2, 0.3, 0.5, 1.5, 2, 2.5])
    with pytest.warns(bw.ReliabilityWarning):
        curve = bw.solve(problem, 0, t, method="spectral")
    with pytest.warns(bw.ReliabilityWarning):
        field = bw.solve(problem, *bw.grid(X, t=t), method="spectral")
    figures = curve.plot(), field.plot()
    for figure in figures:
        figure.canvas.draw()
    (ticks,) = (line for line in figures[0].axes[0].lines if line.get_label() == "no value")
    assert ticks.get_xdata().tolist() == t[t > 1].tolist()
    assert (ticks.get_ydata() == figures[0].axes[0].get_ylim()[0]).all()
    assert figures[1].axes[0].collections[0].get_array().count() == len(X) * sum(t < 1)
