"""Flags that hold name=value pairs leave the braces and commas of a formula alone."""

import json

import pytest

from branchwave._cli import main

AT_ONE = ["solve", "--z", "1", "--t", "0", "--samples", "64", "--json"]


@pytest.mark.parametrize(
    "flags",
    [
        ["--phi", "m", "--param", r"m=\frac{1}{2}"],
        ["--phi", "m", "--param", r"{k: 2, m: \frac{1}{k}}"],
        ["--phi", "m", "--param", "m=where(k>0, k==1, 0)/2,k=1"],
        ["--phi", "u=where(x>0, x==1, 0)/2"],
        ["--phi", r"u=\frac{x}{2}"],
    ],
)
def test_a_value_is_read_whole(capsys, flags):
    assert main([*AT_ONE, *flags]) == 0
    assert json.loads(capsys.readouterr().out)["points"][0]["value"] == [0.5, 0]


@pytest.mark.parametrize("text", ["u=1,2", "u=x,"])
def test_a_stray_comma_is_explained(capsys, text):
    assert main([*AT_ONE, "--phi", text]) == 2
    assert f"phi = {text!r}: write unknown=formula" in capsys.readouterr().err
