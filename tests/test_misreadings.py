"""Texts that are easily taken for something else."""

import math

import pytest
from scipy.special import ellipj

import branchwave as bw


@pytest.mark.parametrize("term", ["Δ⁻¹u", "∇⁻²u", "∂_x⁻¹ u"])
def test_an_inverse_operator_is_refused(term):
    with pytest.raises(bw.ProblemError, match="order of a derivative"):
        bw.Problem(f"u_tt = u_xx - {term}")


@pytest.mark.parametrize(
    "term", ["∂_x (1 + u)^2", "∂_x(1 + u)²", r"\frac{\partial}{\partial x}\left(1 + u\right)^2"]
)
def test_a_power_after_a_differentiated_sum_is_ambiguous(term):
    with pytest.raises(bw.ProblemError, match="ambiguous"):
        bw.Problem(f"u_tt = u_xx + {term}")


@pytest.mark.parametrize("term", ["dx(u)^2", "(∂_x (1 + u))^2", "∂_x{1 + u}^2"])
def test_a_power_of_a_derivative(term):
    assert bw.Problem(f"u_tt = u_xx + {term}").f == "u_x^2"


def test_an_equation_with_a_polynomial_in_nested_form():
    problem = bw.Problem("u_tt = u_xx + " + "u(1 + " * 39 + "u" + ")" * 39)
    assert problem.f == "u*(1 + " * 39 + "u" + ")" * 39


@pytest.mark.parametrize(("name", "function"), [("erf", math.erf), ("ceil", math.ceil)])
def test_a_special_function_beside_latex_is_no_product_of_its_letters(name, function):
    problem = bw.Problem(phi=rf"\frac{{1}}{{2}} {name}(2x)", params={"f": 3, "l": 3})
    assert bw.solve(problem, 0.3, 0).value == pytest.approx(function(0.6) / 2)


@pytest.mark.parametrize(
    ("name", "term", "value"),
    [
        ("floor", "np.floor(2.5 + x)", 2),
        ("erf", "special.erf(2*x)", math.erf(0.6)),
        ("log", "ln(2 + x)", math.log(2.3)),
        ("abs", "np.abs(x + i)^2", 1.09),
        ("pi", "np.pi", math.pi),
    ],
)
def test_an_equation_keeps_a_function_whose_name_a_parameter_took(name, term, value):
    problem = bw.Problem(f"u_tt = u_xx + {term}", params={name: 7})
    force = bw.Problem(phi=problem.f, params={name: 7})
    assert bw.solve(force, 0.3, 0).value == pytest.approx(value)
    assert problem._repr_latex_()


@pytest.mark.parametrize(
    "text", ["cn²(x, 0.5)", "cn^{2}(x, 0.5)", r"\operatorname{cn}^{2}\left(x, 0.5\right)"]
)
def test_a_power_on_the_name_of_a_special_function(text):
    found = bw.solve(bw.Problem(phi=text), 0.3, 0).value
    assert found == pytest.approx(ellipj(0.3, 0.5)[1] ** 2)


@pytest.mark.parametrize("text", ["k0^2 (x + 1)", r"k0^{2}\left(x + 1\right)"])
def test_a_forgotten_constant_with_a_power_is_no_bessel_function(text):
    with pytest.raises(bw.ProblemError, match="unknown name 'k0'"):
        bw.Problem(phi=text)


def test_nor_is_one_with_a_lowered_digit():
    with pytest.raises(bw.ProblemError, match="unknown name 'k₀'"):
        bw.Problem(phi="k₀^2 (x + 1)")
