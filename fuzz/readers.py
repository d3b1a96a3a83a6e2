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
    ],
    "csv": [
        b'Title\r\n\r\nx;Im(x);y;t (s)\r\n0,5;1;"(1+2j)";1e-3\r\n# note\r\n',
        b"0.5, -1, 2\n1 + 2i, 1D3, 0\n",
        "# x y t\n1 2 3\n".encode("utf-16"),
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
        assert np.isfinite(read_points(path, 2).z).all()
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
