"""What a notebook shows: names as typed, typeset problems, HTML, and each figure once."""

import dataclasses
import doctest
import io
import sys
from types import SimpleNamespace

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure
from scipy.special import airy

import branchwave as bw
from branchwave._plot import draw

matplotlib.use("agg")
MARKUP = r"<b>&$\oops{$"


def at_start(problem, **options):
    z = np.linspace(0, 1, 3)[:, None] * np.ones(problem.dim)
    return bw.solve(problem, z.squeeze(), 0, method="qmc", seed=1, **options)


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        ({"phi": "sin(x)"}, "x"),
        ({"phi": "sin(z)*k_x", "params": {"k_x": 1}}, "z"),
        ({"phi": "y", "dim": 2}, "x y"),
        ({"phi": "x2", "dim": 2}, "x1 x2"),
        ({"phi": "z", "dim": 3}, "x y z"),
        ({"phi": "z4", "dim": 4}, "z1 z2 z3 z4"),
        ({"phi": "1", "dim": 2}, "z1 z2"),
        ({"equation": "u_tt = u_zz"}, "z"),
        ({"equation": "u_tt = u_xx + u_yy"}, "x y"),
        ({"phi": lambda x, y: x * y, "dim": 2}, "x y"),
        ({"phi": lambda y, x: x * y, "dim": 2}, "z1 z2"),
        ({"f": lambda u, x, t: u * x}, "x"),
        ({"phi": sympy.sin(sympy.Symbol("x"))}, "x"),
    ],
)
def test_tables_use_the_typed_names(arguments, names, tmp_path):
    problem = dataclasses.replace(bw.Problem(**arguments), psi=1)
    at_start(problem).save(tmp_path / "u.npz")
    u = bw.load(tmp_path / "u.npz")
    assert str(u).splitlines()[1].split()[: problem.dim + 1] == [*names.split(), "t"]


def test_plots_use_the_typed_names_and_files_the_standard_ones(tmp_path):
    u = at_start(bw.Problem(phi="x^2"), derivative="x")
    (ax,) = draw(u, Figure()).axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "u_x")
    u.save(tmp_path / "u.csv")
    assert (tmp_path / "u.csv").read_text().startswith("z,t,")
    assert u.to_xarray()["value"].dims == ("z",)


@pytest.mark.parametrize(
    ("formula", "latex"),
    [
        ("-(x + 1)^2/(2*omega0)", r"-\frac{\left(x + 1\right)^{2}}{2\,\omega_{0}}"),
        ("1 - (x - 1)", r"1 - \left(x - 1\right)"),
        ("2*3 x*-x", r"2 \cdot 3\,x\,\left(-x\right)"),
        ("np.exp(-x**2)^2", r"\left(\mathrm{e}^{-x^{2}}\right)^{2}"),
        (r"\frac{1}{2} \sin x²", r"\frac{1}{2}\,\sin\left(x^{2}\right)"),
        ("2e-9*besselj(0, abs(x))", r"2 \times 10^{-9}\,J_{0}\left(\left|x\right|\right)"),
        ("x % 2", r"\mathtt{x\ \%\ 2}"),
    ],
)
def test_formulas_are_typeset(formula, latex):
    assert f"= {latex}," in bw.Problem(phi=formula, params={"omega0": 2})._repr_latex_()


def test_a_whole_problem_is_typeset():
    walls = [{"dirichlet": "sin(t)"}, "neumann"]
    problem = bw.Problem(
        f="-u^3", phi="x", c=2, damping="g", params={"g": 0.5}, domain=[0, "pi"], boundary=walls
    )
    for line in (
        r"u_{tt} + g\,u_{t} - 2^{2}\,u_{xx} = -u^{3}",
        r"0 \le x \le \pi",
        r"u = \sin\left(t\right) \quad \text{at }x = 0",
        r"\partial_n u = 0 \quad \text{at }x = \pi",
        "g = 0.5",
    ):
        assert line in problem._repr_latex_()


def test_high_dimension_stays_short():
    problem = bw.Problem("u_tt = Δu - u^3", phi=lambda x: np.exp(-x @ x), dim=100)
    latex = problem._repr_latex_()
    assert r"u_{tt} = \Delta u - u^{3}" in latex
    assert len(latex) < 600


def test_text_stays_text():
    def data(x):
        return airy(x)[0]

    data.__name__ = MARKUP
    latex = bw.Problem(phi=data)._repr_latex_()
    assert r"b{>}\&\${\backslash}oops\{\$" in latex
    u = at_start(bw.Problem())
    u = dataclasses.replace(u, doubts=(MARKUP,), method=MARKUP, derivative=(MARKUP,))
    html = u._repr_html_()
    assert html.count("&lt;b&gt;&amp;&#36;&#92;oops{&#36;") == 4
    draw(u, Figure()).draw_without_rendering()  # as mathematics, the label would be an error


@pytest.mark.parametrize("result", [at_start, lambda p: bw.sample_tree(p, 0, 1, seed=1)])
def test_a_figure_that_was_shown_as_a_result_is_not_shown_again(result, monkeypatch):
    monkeypatch.setattr(matplotlib, "get_backend", lambda: "inline")
    figure = result(bw.Problem(phi="x")).plot()
    assert plt.gcf() is figure
    assert figure._repr_html_() is None
    assert not plt.fignum_exists(figure.number)


def test_a_long_run_in_a_kernel_has_a_bar(monkeypatch):
    shell = SimpleNamespace(kernel=None, config={})
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    monkeypatch.setattr("branchwave._solve.progress._DELAY", -1)
    with pytest.warns(bw.ConvergenceWarning):
        bw.solve(bw.Problem(psi="cos(x)"), 0, 1, samples=1e11, max_time=0.2, threads=1, seed=1)
    assert "solving" in sys.stderr.getvalue()


def test_help_opens_with_an_example_that_runs():
    failed, attempted = doctest.testmod(bw)
    assert (failed, attempted > 0) == (0, True)
