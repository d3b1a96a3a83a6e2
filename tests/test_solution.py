"""Solution: its intervals, its table, and its use as plain numbers."""

import dataclasses
import pickle

import numpy as np
import pytest

import branchwave as bw
from branchwave._table import format_table


def solution(**fields):
    """A solution with the arrays given, whatever the engine would say."""
    count = len(fields["value"])
    blank = bw.solve(bw.Problem(), np.arange(count), 0, method="qmc", seed=7)
    return dataclasses.replace(blank, **{name: np.array(v) for name, v in fields.items()})


def test_one_point_acts_as_a_number():
    u = bw.solve(bw.Problem(phi="z"), 3 + 4j, 0)
    assert complex(u.value) == 3 + 4j
    assert (abs(u.value), float(u.stderr)) == (5, 0)
    assert f"{u.value:.1f} ± {u.stderr:.1f}" == "3.0+4.0j ± 0.0"
    assert u.reliable
    with pytest.raises(AttributeError):
        u.value = 0
    assert repr(pickle.loads(pickle.dumps(u))) == repr(u)


def test_interval_uses_students_t_on_each_part():
    u = solution(
        value=[1 + 2j, 5],
        stderr_real=[0.3, np.inf],
        stderr_imag=[0.4, 0],
        degrees_of_freedom=[15.0, np.inf],
    )
    assert u.stderr[0] == pytest.approx(0.5)
    for level, quantile in (0.95, 2.131450), (0.99, 2.946713):
        low, high = u.interval(level)
        assert low[0] == pytest.approx(1 + 2j - quantile * (0.3 + 0.4j))
        assert high[0] == pytest.approx(1 + 2j + quantile * (0.3 + 0.4j))
        assert (low[1], high[1]) == (-np.inf, np.inf)


@pytest.mark.parametrize("level", [0, 1, 95, np.nan, "0.9"])
def test_bad_level(level):
    with pytest.raises(bw.ProblemError, match="level"):
        solution(value=[1j]).interval(level)


def test_table_shows_the_digits_that_count_and_marks_faults():
    u = solution(
        value=[1.23456789 - 0.5j, 3e23, np.nan],
        stderr_real=[1.2e-4, 2e23, np.nan],
        samples=[4096, 10**6, 0],
        reliable=[True, False, False],
        converged=[True, True, False],
    )
    assert repr(u).splitlines() == [
        "u at 3 points, method qmc, seed 7, 2 unreliable, 1 not converged",
        "z  t                   u   stderr    samples",
        "0  0  1.23457 - 0.50000i  1.2e-04      4,096",
        "1  0  3.0e+23 + 0.0e+00i  2.0e+23  1,000,000  unreliable",
        "2  0            nan + 0i      nan          0  unreliable, not converged",
    ]


def test_long_tables_are_elided_but_count_every_fault():
    u = solution(value=np.ones(1000, complex), reliable=np.arange(1000) != 500)
    lines = repr(u).splitlines()
    assert lines[0].endswith("1 unreliable")
    assert [line.split()[0] for line in lines[11:14]] == ["9", "...", "990"]
    assert "980 more points" in lines[12]
    assert len(format_table(u).splitlines()) == 1002


def test_a_spectral_table_has_no_samples_and_says_what_its_error_is():
    u = bw.solve(bw.Problem(phi="cos(z)"), [0, 1], 2, method="spectral")
    title, heading, *rows, note = repr(u).splitlines()
    assert "method spectral" in title
    assert (heading.split(), len(rows)) == (["z", "t", "u", "stderr"], 2)
    assert "an estimate of its error" in note
    mixed = dataclasses.replace(
        u, method="auto", methods=np.array(["qmc", "spectral"]), samples=np.array([1024, 0])
    )
    *_, first, second, last = repr(mixed).splitlines()
    assert (first.split()[-2:], second.split()[-2:]) == (["1,024", "qmc"], ["-", "spectral"])
    assert last == note


def test_the_fields_of_a_spectral_solution():
    u = bw.solve(bw.Problem(f="-u^3", phi="cos(z)"), [0, 1], 2, method="spectral")
    assert u.methods.tolist() == ["spectral"] * 2
    assert (u.samples.tolist(), u.degrees_of_freedom.tolist()) == ([0, 0], [np.inf] * 2)
    assert np.isnan([u.tail_index, u.guide_error]).all()
    low, high = dataclasses.replace(u, stderr_real=np.ones(2)).interval()
    assert high - u.value == pytest.approx([1.959964] * 2)
    assert u.value - low == pytest.approx([1.959964] * 2)
