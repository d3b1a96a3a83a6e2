"""Whole equations, as people type them."""

import dataclasses
import pickle
import random

import numpy as np
import pytest
import sympy

import branchwave as bw

# For each notation: the unknown, its derivative of some order by one variable, and its Laplacian.
NOTATIONS = {
    "plain": (lambda u, at: u, lambda u, at, x, n: f"{u}_{x * n}", None),
    "braces": (lambda u, at: u, lambda u, at, x, n: f"{u}_{{{x * n}}}", r"\Delta {u}"),
    "delta": (lambda u, at: u, lambda u, at, x, n: f"{u}_{x * n}", "Δ{u}"),
    "nabla": (lambda u, at: u, lambda u, at, x, n: f"∂_{x}^{n} {u}", "∇²{u}"),
    "py-pde": (lambda u, at: u, lambda u, at, x, n: f"{u}_{x * n}", "laplace({u})"),
    "Dedalus": (lambda u, at: u, lambda u, at, x, n: f"d{x}(" * n + u + ")" * n, "lap({u})"),
    "partial": (lambda u, at: u, lambda u, at, x, n: rf"\partial_{x}^{n} {u}", r"\nabla^2 {u}"),
    "fractions": (
        lambda u, at: u,
        lambda u, at, x, n: rf"\frac{{\partial^{n} {u}}}{{\partial {x}^{n}}}",
        None,
    ),
    "arguments": (lambda u, at: f"{u}({at})", lambda u, at, x, n: f"{u}_{x * n}({at})", None),
    "Mathematica": (
        lambda u, at: f"{u}[{at}]",
        lambda u, at, x, n: f"D[{u}[{at}], {{{x}, {n}}}]",
        None,
    ),
    "SymPy": (lambda u, at: f"{u}({at})", lambda u, at, x, n: f"diff({u}({at}), {x}, {n})", None),
}
FORCES = [
    "sin({u})",
    "{u}^3",
    "{u}*{u_x}",
    "(1 - {u}^2)*{u_t}",
    "x*{u}",
    "cos(t)",
    "{u}/(2 + {u}^2)",
]


def random_equation(rng, notation):
    """A text with its terms on either side and a common factor, and the problem that it states."""
    value, derivative, laplacian = NOTATIONS[notation]
    name, axes = rng.choice(["u", "v", "w", "phi", "A"]), "xyz"[: rng.randint(1, 3)]
    at, inertia = ", ".join([*axes, "t"]), rng.choice([1, -1, 2, 0.5, -4])
    square, damping = rng.choice([1, 4, 0.25, -1]), rng.choice([0, 0.5, -2])
    forces = {force: rng.choice([1, -1, 3, 0.5]) for force in rng.sample(FORCES, rng.randint(0, 3))}
    fields = {"u": value(name, at)} | {f"u_{x}": f"({derivative(name, at, x, 1)})" for x in "tx"}
    seconds = (
        [laplacian.format(u=name)] if laplacian else [derivative(name, at, x, 2) for x in axes]
    )
    terms = [(1, derivative(name, at, "t", 2)), (damping, fields["u_t"])]
    terms += [(-square, second) for second in seconds]
    terms += [(-factor, force.format(**fields)) for force, factor in forces.items()]
    rng.shuffle(terms)
    sides = [[], []]
    for factor, term in (term for term in terms if term[0]):
        side = rng.randrange(2)
        sides[side].append(f"({(-1) ** side * factor * inertia})*{term}")
    left, right = (" + ".join(side) or "0" for side in sides)
    f = " + ".join(f"({a})*{force}" for force, a in forces.items()) or "0"
    f = f.format(u="u", u_t="u_t", u_x="u_x")
    meant = bw.Problem(f=f, c=np.sqrt(complex(square)), damping=damping, dim=len(axes))
    if notation == "SymPy":
        names = {name: sympy.Function(name)}
        return sympy.Eq(*(sympy.sympify(side, names) for side in (left, right))), name, meant
    return f"{left} {'==' if notation == 'Mathematica' else '='} {right}", name, meant


def acceleration(problem):
    """u_tt at t = 0, which takes in c, the damping and f."""
    problem = dataclasses.replace(problem, phi="cos(x)/2", psi="x")
    return bw.solve(problem, np.full(problem.dim, 0.3), 0, derivative=("t", "t")).value.item()


@pytest.mark.parametrize("notation", NOTATIONS)
def test_random_equations_are_read_back(notation):
    rng = random.Random(notation)
    for _ in range(15):
        text, name, meant = random_equation(rng, notation)
        # A Laplacian does not show the dimension.
        found = bw.Problem(text, **({"dim": meant.dim} if NOTATIONS[notation][2] else {}))
        printed = eval(repr(found), {"Problem": bw.Problem})
        for one in found, printed:
            assert one.unknowns == (name,), text
            assert (one.dim, one.c, one.damping) == (meant.dim, meant.c, meant.damping), text
            assert acceleration(one) == pytest.approx(acceleration(meant), rel=1e-13), text


def test_it_is_the_problem_of_its_parts():
    problem = bw.Problem("sin(u) + u_tt + 0.1 u_t = 4 Δu", phi="sech(x)")
    assert problem == bw.Problem(f="-sin(u)", c=2, damping=0.1, phi="sech(x)")
    assert str(problem) == "Problem('u_tt + 0.1*u_t = 4*u_xx - sin(u)', phi='sech(x)')"


def test_the_domain_gives_the_dimension_of_a_laplacian():
    assert bw.Problem("u_tt = Δu", domain=[[0, 1], [0, 1]], boundary="neumann").dim == 2


@pytest.mark.parametrize("again", [lambda one: one, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_variant_reads_its_equation_again(again):
    problem = again(bw.Problem("v_tt + g*v_t = k*v_xx - v", params={"g": 0, "k": 4}))
    variant = dataclasses.replace(problem, params={"g": 1, "k": 9}, phi="cos(x)")
    assert (variant.c, variant.damping, variant.unknowns) == (3, 1, ("v",))
    with pytest.raises(bw.ProblemError, match="already states c"):
        dataclasses.replace(problem, c=5)


x, t = sympy.symbols("x t")
u = sympy.Function("u")


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("u_t = u_xx", "term u_t: it is of first order"),
        ("u_tt = u_xx - u_xxxx", "term -u_xxxx: derivatives above"),
        ("u_tt = u_xx + u_xxt", "term u_xxt"),
        ("u_tt = u_xx + 2*u_xt", r"term 2\*u_xt: mixed"),
        ("u_tt = (1 + x^2)*u_xx", r"term \(1 \+ x\^2\)\*u_xx: .* the speed cannot vary"),
        ("u_tt = Δ(u^2)", "the speed cannot vary"),
        ("u*u_tt = u_xx", r"term u\*u_tt"),
        ("u_tt = u_xx + 2*u_yy", r"term 2\*u_yy: the speed must be the same"),
        ("u_tt = u_xx + u_y", "no term in u_yy"),
        ("u_tt = -u", "no term in u_xx"),
        ("u_tt = u_xx - u(x, t - 1)", "no shift or delay"),
        ("u_tt - u_xx", "exactly one '='"),
        ("u_tt = u_xx + v", "for an unknown, add its equation"),
        (["u_tt = u_xx + v_t"], "'v' has no equation"),
        (["u_tt = u_xx", "v_tt = 2*v_xx"], r"share one speed.*2\*v_xx"),
        (["u_tt = u_xx + v_xx", "v_tt = v_xx"], "term v_xx"),
        (["u_tt = u_xx", "u_tt = u_xx + 1"], "several equations"),
        (sympy.Eq(u(x, t).diff(t, 2), u(x, t).diff(x, 2) + u(x - 1, t)), r"term u\(x - 1, t\)"),
        (3, "must be text"),
    ],
)
def test_what_is_outside_the_class_is_refused(equation, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.Problem(equation)


@pytest.mark.parametrize("given", [{"f": 0}, {"c": 1}, {"damping": 0}])
def test_an_equation_takes_no_parts_beside_it(given):
    with pytest.raises(bw.ProblemError, match="already states"):
        bw.Problem("u_tt = u_xx", **given)
