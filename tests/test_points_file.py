"""CSV files of points, as people save them, give the right points or a message with the cause."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from branchwave import ProblemError
from branchwave._cli.points_file import read_points
from branchwave._cli.text import parse_number

CLEAN = "x,y,t\n0.5,-1.25,0.1\n2,0.001,1\n"
ROWS = [[0.5, -1.25, 0.1], [2, 0.001, 1]]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("points") / "points.csv"

    def read(content, dim=2, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        z, t = read_points(path, dim, **options)
        return (z if t is None else np.column_stack([z, t])).tolist()

    return read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    assert read(("Données\n" + CLEAN).replace("\n", line_end).encode(encoding)) == ROWS


@pytest.mark.parametrize(
    "content",
    [
        "0.5,-1.25,0.1\n2,0.001,1",
        "X;Y;T\n0,5;-1,25;0,1\n2;0,001;1\n",
        "0,5;-1,25;0,1\n2;0,001;1\n",
        "０．５，-1.25，0.1\n2,0.001,1",
        "sep=;\n0.5;-1.25;0.1\n2;0.001;1\n",
        'x,y,t\n"0,5","-1,25","0,1"\n2,"0,001",1\n',
        '"0,5","-1,25","0,1"\n2,"0,001",1\n',
        "z1\tz2\tt\n0,5\t-1,25\t0,1\n2\t1e-3\t1\n",
        "  0.5  -1.25  0.1\n  2.0   1D-3  1.\n",
        "# x y t\n5.0e-01 -1.25e+00 1.0e-01\n2 1e-3 1\n",
        "Time (s),X_2 [m],x_1 [m]\n.1,−1.25,+0.5\n1,1E-03,2\n",
        "Run 3, 2026\nPoints in x, y and t,,\n,,\n\nx,y,t\n,,\n0.5,-1.25,0.1\n\n2,0.001,1\n,,\n",
        ",,,\n,x,y,t,\n,0.5,-1.25,0.1,\n,2,0.001,1,\n",
        ",0.5,-1.25,0.1,\n,2,0.001,1,\n",
        ",x,y,t\n0,0.5,-1.25,0.1\n1,2,0.001,1\n",
        '"x", "y", "t"\n"0.5", " -1.25\u00a0", "0.1"\n# 9,9,9\nx,y,t\n2 , 0.001 , 1\n\x1a',
        "Re(z1),Im(z1),z2_real,z2_imag,t\n0.5,0,-1.25,0,0.1\n2,0,0.001,0,1\n",
    ],
)
def test_layouts(read, content):
    assert read(content) == ROWS


def test_what_is_passed_over_is_mentioned(read):
    with pytest.warns(UserWarning, match="line 1, 'Values of z', for a title"):
        assert read("Values of z\n\n0.5,-1.25,0.1\n2,0.001,1") == ROWS
    with pytest.warns(UserWarning, match="line 2 for units"):
        assert read(CLEAN.replace("\n", "\n-,[m],s\n", 1)) == ROWS
    with pytest.warns(UserWarning, match="ignoring the columns 'label', 'note'"):
        assert read('label,x,y,t,note\n#1,0.5,-1.25,0.1,"a,\nb"\nt,2,0.001,1,c\n') == ROWS


def test_one_column(read):
    assert read("z\n0,5\n1\n", 1) == [[0.5], [1]]
    assert read("1 + 2i\n(1+2j)\n-i\n", 1) == [[1 + 2j], [1 + 2j], [-1j]]
    assert read("z_im;z_re\n2;1,5\n", 1) == [[1.5 + 2j]]
    assert read("z,t\n", 1) == []


@pytest.mark.parametrize("text", ["1-2i", "1-2J", "(1-2j)", " 1 - 2*I", "1.0+-2.0j", "1 - 2im"])
def test_complex_numbers(text):
    assert parse_number(text) == 1 - 2j


@pytest.mark.parametrize(
    "text", ["", "(1)", "1 2i", "1 000", "1_0", "1/2", "2026-01-02", "5%", "e"]
)
def test_not_numbers(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(
    ("content", "dim", "cause"),
    [
        ("", 1, "no points"),
        ("x,y,t\n0,1,2\n", 1, "does not fit dim = 1"),
        ("x,y,t\n0,1,2\n", 3, "does not fit dim = 3"),
        ("z_imag,t\n0,1\n", 1, "does not fit"),
        ("z,t,time\n0,1,2\n", 1, "'t' and 'time' mean the same"),
        ("when,where\n0,1\n", 1, "line 1: 'when,where' names no coordinate"),
        ("z,t\n0,5,1,5\n", 1, "line 2 has 4 cells"),
        ("0,5,1,5\n", 1, "4 columns"),
        ("z,t\n0,1\n,1\n", 1, "line 3, column 1: an empty cell"),
        ("0,,1\n2,,3\n", 2, "line 1, column 2: an empty cell"),
        ("0,1\n2\n", 1, "line 2, column 2: an empty cell"),
        ("0.1,O.5\n0.2,0.5\n", 1, "line 1, column 2: 'O.5'"),
        ("O.1,0.5\n0.2,0.5\n", 1, "line 1"),
        ("z,t\n#N/A,1\n", 1, "'#N/A' is not"),
        ("#DIV/0!,1\n0,1\n", 1, "'#DIV/0!' is not"),
        ("nan\n1\n", 1, "'nan' is not"),
        ("z,t\n1e999,1\n", 1, "not a finite number"),
        ("z,t\n0,-1\n", 1, "line 2: t must be real and at least 0"),
        ("z;t\n1.234;0,5\n", 1, "one decimal mark"),
        ('z,t\n"1,234",1\n', 1, "may mean 1.234 or 1234"),
        ("z\tt\n(1,2)\t1\n", 1, r"'\(1,2\)' is not"),
        ('z,t\n"0,1\n2,3\n', 1, "quotation mark"),
        (b"z,t\n\x961,1\n", 1, "UTF-8"),
        (b"PK\x03\x04", 1, "not a text file"),
    ],
)
def test_refusals_name_the_cause(read, content, dim, cause):
    with pytest.raises(ProblemError, match=cause):
        read(content, dim)


def test_decimal_commas_in_one_bare_column_are_not_taken_for_times(read):
    with pytest.raises(ProblemError, match="Decimal commas need"):
        read("0,5\n1,5\n", 1, t_has_default=True)
    with pytest.raises(ProblemError, match="Decimal commas need"):
        read("0,5\n1,0\n", 1, t_is_given=True)


finite = st.floats(allow_nan=False, allow_infinity=False)


@settings(derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.builds(complex, finite, finite), st.floats(0, 9)), min_size=1, max_size=4
    ),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), (" ", ".")]),
    st.booleans(),
)
def test_written_numbers_read_back_exactly(read, rows, marks, header):
    delimiter, decimal = marks
    lines = [("z", "t")] * header + [[repr(x).replace(".", decimal) for x in row] for row in rows]
    assert read("\n".join(map(delimiter.join, lines)), 1) == [list(row) for row in rows]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.text('xyzt012.,;\t\n\r "#-+ie(', max_size=40) | st.binary(max_size=20), st.integers(1, 3))
def test_any_file_gives_finite_points_or_a_problem_error(read, content, dim):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            rows = read(content, dim)
        except ProblemError:
            return
    assert np.isfinite(rows).all()
    assert all(len(row) in (dim, dim + 1) for row in rows)
