"""A parameter stays one where Python would read its name as a number, as it does J."""

import json
from dataclasses import replace

import pytest

import branchwave as bw
from branchwave._cli import main


@pytest.mark.parametrize("name", ["j", "J", "nan"])
def test_constants_follow_it(name):
    problem = bw.Problem(
        phi="k",
        c=name,
        damping=f"1+{name}",
        domain=[0, name],
        boundary="periodic",
        params={name: 2, "k": name},
    )
    other = replace(problem, params={name: 3})
    assert (other.c, other.damping, other.domain, other.params["k"]) == (3, 4, ((0, 3),), 3)


def test_an_imaginary_literal_does_not():
    assert replace(bw.Problem(c="2j", params={"j": 2}), params={"j": 3}).c == 2j


def test_the_command_takes_it_in_a_point(capsys):
    line = "solve --phi x --param J=2 --z J,1+J,2j,i --t 0 --samples 64 --json"
    assert main(line.split()) == 0
    points = json.loads(capsys.readouterr().out)["points"]
    assert [complex(*point["z"][0]) for point in points] == [2, 3, 2j, 1j]
