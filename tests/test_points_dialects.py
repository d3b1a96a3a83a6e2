"""Points as NumPy, pandas, R, Fortran, Mathematica, MATLAB and Excel write them."""

import io
import json
import random
import warnings
from math import e, pi, sqrt

import numpy as np
import pandas as pd
import pytest

from branchwave import ProblemError
from branchwave._cli import main
from branchwave._cli.points_file import read_points

ROWS = [[0.5, 0.25, 0.1], [1.5, -1, 0.2]]
LINE = [[0.5, 0.1], [1.5, 0.2]]
SWAPPED = np.fliplr(LINE)
COMPLEX = [[1 + 2j, 0.1], [0.5 - 1j, 0.2]]
NAMED, UNNAMED = pd.DataFrame(ROWS, columns=["x", "y", "t"]), pd.DataFrame(ROWS)


def savetxt(rows, **options):
    np.savetxt(stream := io.StringIO(), rows, **options)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(text, dim, encoding="utf-8", **options):
        """The rows, and the warnings."""
        (path := tmp_path / "points.txt").write_bytes(text.encode(encoding))
        with warnings.catch_warnings(record=True, action="always") as caught:
            z, t = read_points(path, dim, **options)
        rows = (z if t is None else np.column_stack([z, t])).tolist()
        return rows, " ".join(str(warning.message) for warning in caught)

    return read


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (savetxt(SWAPPED, header="t [s]  x [m]"), LINE),
        (savetxt(SWAPPED, header="Run 3\ntime (ms) z (a. u.)", footer="the end"), LINE),
        (savetxt(SWAPPED, header="columns: t / s, x / m"), LINE),
        (savetxt(SWAPPED, header="t [s] x [m]", comments=""), LINE),
        (savetxt(ROWS, header="x y t", delimiter=","), ROWS),
        (savetxt(ROWS, header="x y t", delimiter=", "), ROWS),
        (savetxt(np.fliplr(ROWS), header="t,y,x", delimiter="\t"), ROWS),
        (savetxt(np.fliplr(ROWS), header="(t, y, x)", delimiter=";"), ROWS),
        (savetxt(ROWS, header="points in x"), ROWS),
        (savetxt(COMPLEX, header="z t"), COMPLEX),
        (savetxt(COMPLEX, delimiter=","), COMPLEX),
        (NAMED[["t", "y", "x"]].to_csv(), ROWS),
        (NAMED.to_csv(sep=" "), ROWS),
        (NAMED.to_csv(index_label=False), ROWS),
        (NAMED.set_index("t").to_csv(sep=";", decimal=","), ROWS),
        (NAMED.to_csv(sep=" ", decimal=",", index=False), ROWS),
        (NAMED.to_string(), ROWS),
        (UNNAMED.to_csv(), ROWS),
        (UNNAMED.to_csv(sep="\t"), ROWS),
        (UNNAMED.to_string(), ROWS),
        (pd.Series([0.5, 1.5]).to_csv(), [[0.5], [1.5]]),
        ('"x" "y" "t"\n"1" 0.5 0.25 0.1\n"2" 1.5 -1 0.2\n', ROWS),
        ('"t..s."\t"x..m."\n"a b"\t0.1\t0.5\n"7"\t0.2\t1.5\n', LINE),
        ('"x"\n"1" 0.5\n"2" 1.5\n', [[0.5], [1.5]]),
        ('"V1" "V2"\n"1" 1+2i 0.1\n"2" 0.5-1i 0.2\n', COMPLEX),
        ('"";"x";"t"\n"1";0,5;0,1\n"2";1,5;0,2\n', LINE),
        ('"1" 0.5 0.1\n"2" 1.5 0.2\n', LINE),
        ("  (1.0000000,2.0000000)  0.1000000\n  (0.5000000,-1.0000000)  0.2000000\n", COMPLEX),
        ("! t z\n 1.D-1 ( 0.1D+01, 0.2D+01)\n 2.D-1 ( 0.5D+00,-0.1D+01)\n", COMPLEX),
        ("(1.,2.),0.1\n(.5,-1.),0.2\n", COMPLEX),
        (" 0.1234-100 1.0Q+00\n", [[0.1234e-100, 1]]),
        ("-Pi\n-Pi/2\n0\n1\n", [[-pi], [-pi / 2], [0], [1]]),
        ("E\nSqrt[2]\n1/2\n", [[e], [sqrt(2)], [0.5]]),
        ('z,t\nPi,Pi\n"(3*Pi)/4",1.*^-3\n', [[pi, pi], [3 * pi / 4, 1e-3]]),
        ("(* Wolfram *)\n{{1 + 2*I, 1.*^-1},\n {1/2 - I, 0.2`20.}}\n", COMPLEX),
        ('"1/2",0.1\n"3/2",0.2\n', LINE),
        ("{1/2, 0.1}\n{3/2, 0.2}\n", LINE),
        ("{{{0.5, 0.25}, 0.1}, {{1.5, -1}, 0.2}}", ROWS),
        ("% points\nP = [0.5 0.1; 1.5 0.2];\n", LINE),
        ("Var1,Var2\n1+2i,0.1\n0.5-1i,0.2\n", COMPLEX),
        ("sep=;\r\nt;x\r\n0,1;0,5\r\n0,2;1,5\r\n", LINE),
        ("0,5 0,1\n1,5 0,2\n", LINE),
        ("0\n0.5\n1\n", [[0], [0.5], [1]]),
    ],
)
def test_read_without_a_doubt(read, text, rows):
    found, said = read(text, max(len(rows[0]) - 1, 1))
    assert found == rows
    assert not said or "points in x" in text


@pytest.mark.parametrize(
    ("text", "rows", "warning"),
    [
        (UNNAMED.to_csv(index=False), ROWS, "taking it for the header"),
        (UNNAMED.to_csv(index=False, sep=";", decimal=","), ROWS, "taking it for the header"),
        ("0,1\n0.5,1\n", [[0, 1], [0.5, 1]], "taking it for a point"),
        ("0\n0.5\n1.0\n", [[0], [0.5], [1]], "taking it for a point"),
        ("0,0.5\n1,0.5\n2,0.5\n", [[0, 0.5], [1, 0.5], [2, 0.5]], "only counts the rows"),
        ("t x u\n0.1 0.5 7\n0.2 1.5 8\n", LINE, "ignoring the columns 'u'"),
        ("# u [V] t [s] x\n7 0.1 0.5\n8 0.2 1.5\n", LINE, "ignoring the columns 'u[V]'"),
        ("name t x err\na 0.1 0.5 NA\nb 0.2 1.5 1\n", LINE, "columns 'name', 'err'"),
        (savetxt(LINE, header="a b"), LINE, "'# a b', is no header"),
    ],
)
def test_read_with_a_warning(read, text, rows, warning):
    found, said = read(text, max(len(rows[0]) - 1, 1))
    assert found == rows
    assert warning in said


@pytest.mark.parametrize(
    ("text", "z"),
    [
        ("0,5\r\n1,5\r\n2,25\r\n", [0.5, 1.5, 2.25]),
        ("-1\r\n-0,5\r\n0\r\n", [-1, -0.5, 0]),
        ("1,5E-03\r\n", [0.0015]),
        ("{0, Pi/2, Pi}", [0, pi / 2, pi]),
    ],
)
def test_one_column_with_the_times_given(read, text, z):
    assert read(text, 1, "utf-16", t_is_given=True)[0] == [[value] for value in z]


@pytest.mark.parametrize("text", ["z,t\n", "# t [s] x [m]\n", '"","x"\r\n\r\n'])
def test_a_header_alone(read, text):
    rows, said = read(text, 1)
    assert rows == []
    assert "holds no points" in said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (pd.DataFrame(LINE).to_csv(index=False), "header that pandas gives.*remove it"),
        (pd.Series([0.0, 0.5]).to_csv(index=False), "header that pandas gives"),
        (savetxt(SWAPPED, header="time position"), "does not fit dim = 1"),
        (savetxt(SWAPPED, header="first comes t and then x"), "mentions t, x in that order"),
        ('"x" "t"\n"1" NA 0.1\n"2" 1 0.2\n', "'NA' is not.*remove the row"),
        ("z,t\nNA,NA\n1,2\n", "line 2.*'NA' is not"),
        ("t x u\n0.1 0.5 7\n0.1 7\n", "line 3 has 2 cells"),
        ("Indeterminate\n1\n", "line 1"),
        (savetxt(SWAPPED, header="t_s x_m"), "mentions t, x in that order"),
        (savetxt(SWAPPED, header="t x") + savetxt(LINE, header="x t"), "line 4 puts the columns"),
        ("GoldenRatio*a\n1\n", "line 1"),
        ("-Pie\n1\n", "line 1"),
        ("O.5\n1\n", "line 1"),
        ("2*0.5\n", r"'2\*0.5' is not"),
        ("1/2/2026\n", "is not a finite"),
        ("1.5E\n", "is not a finite"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(ProblemError, match=cause):
        read(text, 1)


def test_the_command_says_how_it_read_the_file(tmp_path, capsys):
    (path := tmp_path / "p.txt").write_text(savetxt(SWAPPED, header="t [s]  x [m]"))
    assert main(["solve", "--phi", "z", "--points", str(path), "--json"]) == 0
    out, err = capsys.readouterr()
    assert [[point["z"][0][0], point["t"]] for point in json.loads(out)["points"]] == LINE
    reading = "2 points from line 2; columns t, z by the header in line 1; separated by spaces"
    assert err == f"read {path}: {reading}\n"


def written(rng, frame):
    """The frame in a random dialect. Columns change places only under their names."""
    mixed = frame[rng.sample(list(frame), frame.shape[1])]
    mark = rng.choice(",;\t ")
    decimal = "." if mark == "," else rng.choice(".,")
    match rng.randrange(6):
        case 0:
            unit = rng.choice(["", " [m]", " (s)"])
            header = rng.choice([" ", ", ", mark]).join(name + unit for name in mixed)
            return savetxt(mixed, header=header, delimiter=mark, comments=rng.choice(["# ", ""]))
        case 1:
            return mixed.to_csv(sep=mark, decimal=decimal, index=rng.random() < 0.5)
        case 2:
            return pd.DataFrame(frame.values).to_csv(sep=mark, index=rng.random() < 0.5)
        case 3:
            names = [f"{k + 1}" for k in mixed.index]
            return mixed.set_axis(names).to_csv(sep=mark, quoting=2, index_label=False)
        case 4:
            return savetxt(frame, fmt="%26.17E").replace("E", "D")
    return str(frame.values.tolist()).translate(str.maketrans({"[": "{", "]": "}", "e": "*^"}))


def test_random_points_in_random_dialects_come_back_or_are_refused(read):
    rng, refused = random.Random(1), 0
    for _ in range(200):
        dim = rng.choice([1, 2, 3, 5])
        names = [*("xyz"[:dim] if dim < 4 else (f"x{k + 1}" for k in range(dim))), "t"]
        rows = [
            [rng.choice([rng.randint(-1, 2), rng.gauss(), 1e-7 * rng.random()]) for _ in names]
            for _ in range(rng.randint(1, 4))
        ]
        frame = pd.DataFrame(rows, columns=names, dtype=float).assign(t=lambda f: f.t.abs())
        text = written(rng, frame)
        try:
            found, _ = read(text, dim, rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        except ProblemError:
            refused += 1
        else:
            assert found == frame.values.tolist(), text
    assert refused < 20
