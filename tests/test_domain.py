"""The domain and boundary of a Problem: their spellings, and what is refused."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
import sympy

import branchwave as bw


@pytest.mark.parametrize(
    "domain",
    [
        [0, 2 * np.pi],
        [[-0.0, "2*pi"]],
        ("0", "m*pi"),
        np.array([0, 2 * np.pi]),
        [np.array([0, 2 * np.pi])],
        [sympy.Integer(0), sympy.Symbol("m") * sympy.pi],
    ],
)
def test_every_spelling_of_a_domain(domain):
    problem = bw.Problem(domain=domain, boundary="periodic", params={"m": 2})
    assert repr(problem.domain) == repr(((0.0, 2 * np.pi),))


@pytest.mark.parametrize(
    ("dim", "boundary"),
    [
        (1, "Periodic"),
        (1, ["periodic"]),
        (1, ["periodic", "periodic"]),
        (1, [["periodic", "periodic"]]),
        (2, ["periodic", "periodic"]),
        (3, ("periodic", ["periodic", "periodic"], "periodic")),
    ],
)
def test_every_spelling_of_a_boundary(dim, boundary):
    assert bw.Problem(dim=dim, domain=[[0, 1]] * dim, boundary=boundary).boundary == "periodic"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"domain": None}, "domain"),
        ({"boundary": None}, "boundary"),
        ({"domain": 1}, r"one pair \[low, high\] for each axis"),
        ({"domain": "01"}, "one pair"),
        ({"domain": []}, "one pair"),
        ({"domain": [0, 1, 2]}, "one pair"),
        ({"domain": [[0, 1], [0, 1]]}, "one pair .* dim=1"),
        ({"dim": 2}, r"such as \[\[0, 1\], \[0, 1\]\] with dim=2"),
        ({"domain": [1, 1]}, "domain"),
        ({"domain": [0, np.inf]}, "finite"),
        ({"domain": [0, np.nan]}, r"domain\[1\] must be a finite number"),
        ({"domain": [[None, 1]]}, r"domain\[0\]\[0\] must be a finite number"),
        ({"domain": [0, "1 + i"]}, r"domain\[1\] must be real"),
        ({"domain": [0, "x"]}, r"domain\[1\]"),
        ({"c": 1j}, "real"),
        (
            {"boundary": ["periodic", {"neumann": "t"}]},
            r"low wall \(x = 0\) is periodic, but the high",
        ),
        ({"boundary": "periodc"}, "not 'periodc'; did you mean 'periodic'"),
        ({"boundary": True}, "must be 'periodic', .* not True"),
        ({"boundary": {"periodic": 1}}, "takes no data"),
        ({"boundary": {"dirichlet": 0, "neumann": 0}}, r"give a pair \[low, high\]"),
        ({"boundary": ["dirichlet", None]}, "boundary at the high wall must be"),
        ({"boundary": ["dirichlet", {"neumann": "u"}]}, r"high wall \(x = 1\)"),
        ({"boundary": {"dirichlet": lambda t: t}}, "boundary"),
        ({"boundary": "neumann", "c": 1j}, "needs a real c"),
        ({"boundary": "neumann", "domain": [2, 1]}, "low must be less than high"),
        ({"boundary": []}, "one entry for each axis"),
        ({"boundary": [[]]}, "one entry for each axis"),
        ({"boundary": ["periodic"] * 3}, "one entry for each axis"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.Problem(**{"domain": [0, 1], "boundary": "periodic"} | arguments)


def test_a_problem_on_a_box_is_a_value():
    domain = [[0, 1], [-2, 2]]
    problem = bw.Problem(dim=2, domain=domain, boundary=["periodic", "periodic"])
    domain[0][1] = 5
    assert repr(problem) == "Problem(dim=2, domain=[[0.0, 1.0], [-2.0, 2.0]], boundary='periodic')"
    twins = (
        pickle.loads(pickle.dumps(problem)),
        copy.deepcopy(problem),
        dataclasses.replace(problem),
    )
    assert {problem, *twins} == {problem}
    assert dataclasses.replace(problem, domain=domain) != problem
    assert dataclasses.replace(problem, domain=None, boundary=None) == bw.Problem(dim=2)


@pytest.mark.parametrize("end", [np.inf, "inf", "∞", "+oo", sympy.oo])
@pytest.mark.parametrize("boundary", ["dirichlet", ["dirichlet", None], [["dirichlet", "neumann"]]])
def test_every_spelling_of_a_half_line(end, boundary):
    problem = bw.Problem(phi="exp(-9*(x - 3)^2)", domain=[0, end], boundary=boundary)
    assert problem.domain == ((0, np.inf),)
    assert bw.solve(problem, 1, 4).value == pytest.approx(-0.5)


def test_conditions_take_their_shortest_form_and_stay_as_they_were_given():
    given = [{"Dirichlet": 0}, [{"neumann": lambda x, y, t: np.sin(x * t)}, {"dirichlet": 2}]]
    problem = bw.Problem(dim=2, domain=[[0, 1]] * 2, boundary=given)
    given[1][1]["dirichlet"] = 3
    assert problem.boundary == (("dirichlet",) * 2, ({"neumann": "sin(z1*t)"}, {"dirichlet": "2"}))
    with pytest.raises(TypeError):
        problem.boundary[1][1]["dirichlet"] = "3"
    twins = pickle.loads(pickle.dumps(problem)), dataclasses.replace(problem), eval(f"bw.{problem}")
    assert {problem, *twins} == {problem}


@pytest.mark.parametrize(
    "call",
    [
        lambda problem, z: bw.solve(problem, z, 1),
        lambda problem, z: bw.solve(problem, z, 0, method="spectral"),
        lambda problem, z: bw.verify(problem, z, 1, candidate=0),
        lambda problem, z: bw.sample_tree(problem, z, 1),
        lambda problem, z: bw.horizon(problem, z),
    ],
)
def test_a_point_must_be_in_the_box(call):
    problem = bw.Problem(dim=2, domain=[[0, 1], [0, 0.3]], boundary=["periodic", "dirichlet"])
    call(problem, [-17.5, 0.1 + 0.2])
    with pytest.raises(bw.ProblemError, match=r"past the high wall of axis 2 \(y = 0.3\); choose"):
        call(problem, [0.5, 0.300001])
    with pytest.raises(bw.ProblemError, match="must be real in a domain"):
        call(problem, [0.5, 0.1j])


def test_the_tools_for_trees_refuse_the_spectral_method():
    with pytest.raises(bw.ProblemError, match="draws no trees; pass 'classic', 'qmc' or 'guided'"):
        bw.sample_tree(bw.Problem(), 0, 1, method="spectral")
    with pytest.raises(bw.ProblemError, match=r"'spectral' has no proven horizon.* pass 'classic'"):
        bw.horizon(bw.Problem(), 0, method="spectral")
