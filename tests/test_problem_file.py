"""TOML problem files give the right settings, or a message with the cause."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from branchwave import ProblemError
from branchwave._cli import main
from branchwave._cli.options import OPTIONS
from branchwave._cli.problem_file import read_problem_file

CLEAN = '# équation\nf = "-u^3"\nmax_time = 2\nz = [0, 0.5]\n[params]\nM = 2\n'
SETTINGS = {"f": "-u^3", "max_time": 2, "z": ["0,0.5"], "params": {"M": "2"}}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("problem") / "problem.toml"

    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_problem_file(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    assert read(CLEAN.replace("\n", line_end).encode(encoding)) == SETTINGS


def test_sections_and_letter_case(read):
    content = '[Problem]\nF = "−u^3"\nparams.M = 2\n[SOLVE]\nMax-Time = "2"\nZ = "0,0.5"'
    assert read(content) == SETTINGS


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("f = [0, -1, 'i']", ["0", "-1", "i"]),
        ("f = {3 = -1}", {3: "-1"}),
        ("domain = [0, '2*pi']", ["0", "2*pi"]),
        ("domain = '0 : max(1, 2)'", ["0", "max(1, 2)"]),
        ("domain = [[0, 1], [-2.5, 2]]", [["0", "1"], ["-2.5", "2"]]),
        ("domain = ['0:1', '2,3']", [["0", "1"], ["2", "3"]]),
        ("boundary = 'periodic'", "periodic"),
        ("boundary = ['periodic', ['periodic', 'periodic']]", ["periodic", ["periodic"] * 2]),
        ("samples = 1e6", 10**6),
        ("samples = '10^7'", 10**7),
        ("seed = '18446744073709551615'", 2**64 - 1),
        ("offspring = {1 = 0.25, 3 = '3/4'}", {1: 0.25, 3: 0.75}),
        ("z = [[0, 1], ['i', '0:1:3']]", ["0,1", "i,0:1:3"]),
        ("z = ['0,1', '2,3']", ["0,1", "2,3"]),
        ("derivative = ['T', 'z1']", ("t", "z1")),
        ("method = 'QMC'", "qmc"),
    ],
)
def test_values(read, line, value):
    assert list(read(line).values()) == [value]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("sampels = 10", "unknown key 'sampels'; did you mean samples"),
        ("", "no settings"),
        ("gamma = 1", "did you mean damping"),
        ("[solver]\nseed = 1", "did you mean solve"),
        ("phi = 1\nPHI = 2", "phi is set twice"),
        ("[params]\nm = 1\natol = 1e-6", r"atol stands under \[params\]"),
        ("c = 1j", "line 1.*in quotes"),
        ("t = 0,5", "decimals with a point"),
        ("f = “u”", "straight quotes"),
        ("json = True", "lower case"),
        ('phi = "\\tanh(z)"', "single quotes"),
        ('phi = "\\sin(z)"', "single quotes"),
        ('f = "u²"'.encode("cp1252"), "UTF-8"),
        ("t = 00:01:11", "text in quotes"),
        ("dim = true", "dim = True"),
        ("samples = 1.5", "whole number"),
        ("seed = '1e999999999'", "whole number"),
        ("z = []", "at least one"),
        ("z = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(ProblemError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "digits",
    ["0x" + "f" * 5000, "0o" + "7" * 6000, "0b" + "1" * 20_000, "9" * 400, "9" * 5000],
    ids=len,
)
@pytest.mark.parametrize("line", ["seed = {}", "z = [[0, {}]]", "params.m = {}", "json = {}"])
def test_a_huge_integer(read, line, digits):
    with pytest.raises(
        ProblemError, match=f"({line[0]}[a-z]*|line 2) has an integer that is too l"
    ):
        read(f"phi = 1\n{line.format(digits)}\npsi = 1")


def test_a_parameter_may_share_the_name_of_a_setting(read):
    assert read('f = "rate*u"\n[params]\nrate = 2')["params"] == {"rate": "2"}


def test_paths_start_from_the_folder_of_the_file(tmp_path):
    (tmp_path / "problem.toml").write_text('points = "points.csv"')
    assert read_problem_file(tmp_path / "problem.toml") == {"points": tmp_path / "points.csv"}


scalars = st.booleans() | st.integers() | st.floats() | st.text("01e^=,:/(az -", max_size=8)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.sampled_from(list(OPTIONS)), st.recursive(scalars, st.lists, max_leaves=4))
def test_any_value_gives_its_setting_or_a_problem_error(read, key, value):
    try:
        found = read(f"{key} = {json.dumps(value).lower()}")
    except ProblemError:
        return
    assert list(found) == [key]


@pytest.mark.parametrize(
    ("content", "params"),
    [
        ("[params]\nω=2", {"ω": "2"}),
        ("params = {ω₁ = 2, 'α' = 'ω₁ = 1'} # \"β = 1", {"ω₁": "2", "α": "ω₁ = 1"}),
        ("params.Δx = 0.5", {"Δx": "0.5"}),
    ],
)
def test_greek_keys_need_no_quotes(read, content, params):
    assert read(content) == {"params": params}


@pytest.mark.parametrize(
    "line",
    [
        r'f="-\nu u"',
        r'f = "-\beta*u"',
        r'phi = "\frac{1}{2}"',
        r'equation = ["u_tt = \nabla^2 u"]',
        'f = """-u\n - \\rho*\\tan(u)"""',
        r'out = "C:\new.nc"',
    ],
)
def test_a_backslash_does_not_become_a_control_character(read, line):
    with pytest.raises(ProblemError, match="single quotes"):
        read(line)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (r"'-\nu u'", r"-\nu u"),
        (r'"-\\nu u"', r"-\nu u"),
        ('"""\n-u -\nu^3"""', "-u -\nu^3"),
        ('"""-u \\\n  - u^3"""', "-u - u^3"),
        (r'"v_tt = u\nu_tt = v"', "v_tt = u\nu_tt = v"),
    ],
)
def test_backslashes_and_line_breaks_that_are_meant(read, value, text):
    assert read(f"equation = {value}") == {"equation": text}


@pytest.mark.parametrize(
    ("content", "u"),
    [
        ('phi="ω*z"\nz=0.5\nt=0\n[params]\nω=2', 1),
        ('phi="ω₁*z"\nz=0.5\nt=0\n[params]\nω₁=4', 2),
        ("f='-\\nu u'\nphi=1\nz=0\nt=1\n[params]\nnu=2", 0.1559),
        ('f="""-u\n  - u"""\nphi=1\nz=0\nt=1', 0.1559),
    ],
)
def test_the_command_solves_what_was_meant(tmp_path, capsys, content, u):
    (path := tmp_path / "problem.toml").write_bytes(content.encode())
    assert main(["solve", str(path), "--json", "--seed", "1", "--atol", "1e-5"]) == 0
    (point,) = json.loads(capsys.readouterr().out)["points"]
    assert point["value"] == pytest.approx([u, 0], abs=1e-3)
