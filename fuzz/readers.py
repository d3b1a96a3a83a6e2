"""Fuzzes a file reader, which must return or raise `ProblemError`. Needs `pip install atheris`.

python fuzz/readers.py toml|csv|npz|nc [-max_total_time=60 and other libFuzzer flags]
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["branchwave", "tomllib"]):
    import branchwave as bw
    from branchwave._cli.points import points
    from branchwave._cli.points_file import read_points
    from branchwave._cli.problem_file import read_problem_file

STORED = Path(__file__).parents[1] / "tests" / "data"
SEEDS = {
    "toml": [
        b'f = {3 = "-m"}\nz = [[0, "0:1:3"], "1+2i,pi"]\nt = "0:1:3,2"\n[params]\nm = 2\n',
        b'[solve]\noffspring = "1=1/2,3=0.5"\nsamples = "10^3"\nout = "a.nc"\nderivative = ["t"]',
        'f = """-ω₁*u \\\n + \\\\nu"""\nphi = \'\\nu\' # "\n[params]\nω₁ = 2\n'.encode(),
    ],
    "csv": [
        b'Title\r\n\r\nx;Im(x);y;t (s)\r\n0,5;1;"(1+2j)";1e-3\r\n# note\r\n',
        b"0.5, -1, 2\n1 + 2i, 1D3, 0\n",
        "# x y t\n1 2 3\n".encode("utf-16"),
        b"# t [s]  x [m]\n0.1,0.5\n",
        b'"x" "y" "t"\n"1" 0.5 NA 1e-3\n',
        b'sep=;\n"";"V1";"V2"\n"1";0,5;1\n',
        b",0,1,2\n0,0.5,-1.0,0.2\n",
        b"0,1,2\n0.5,-1.0,0.2\n",
        b" (1.0,-2.0D0)  0.1234-100\n",
        b"(* a *)\n{{-Pi/2, 1.5`9.*^-3 + I}, {Sqrt[2], \\\n1/3}}\n",
        b"P = [1 2; 3 4\n5 6];\n",
    ],
    "npz": [(STORED / "version-1.npz").read_bytes()],
    "nc": [(STORED / "version-1.nc").read_bytes()],
}


def read(path: Path) -> None:
    if path.suffix == ".toml":
        settings = read_problem_file(path)
        if "points" not in settings:
            points(settings, 2, {})
    elif path.suffix == ".csv":
        for dim, t_is_given in ((1, True), (1, False), (2, False)):
            with suppress(bw.ProblemError):
                said: list[str] = []
                z, t = read_points(path, dim, t_is_given=t_is_given, report=said.append)
                assert np.isfinite(z).all()
                assert z.shape[1] == dim
                assert t is None or (t.shape == z.shape[:1] and (t >= 0).all())
                assert [line.count("\n") for line in said] == [0]
    else:
        assert bw.load(path).value.tobytes() == bw.load(STORED / path.name).value.tobytes()


def main() -> None:
    kind, *flags = sys.argv[1:]
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as scratch:
        corpus, path = Path(scratch, "corpus"), Path(scratch, f"version-1.{kind}")
        corpus.mkdir()
        for number, seed in enumerate(SEEDS[kind]):
            (corpus / str(number)).write_bytes(seed)

        def one_input(content: bytes) -> None:
            path.write_bytes(content)
            with suppress(bw.ProblemError):
                read(path)

        atheris.Setup([sys.argv[0], str(corpus), "-timeout=10", *flags], one_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
