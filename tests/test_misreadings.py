"""Texts that are easily taken for something else."""

import math

import pytest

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
