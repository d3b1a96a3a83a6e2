"""The `branchwave` command, as its users meet it."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

import branchwave as bw
from branchwave._cli import main

WAVE = "--f -u-u^3 --phi cos(z)/2 --psi -1/4"
QUICK = f"solve {WAVE} --samples 1024 --seed 1"
ENDLESS = f"solve {WAVE} --z 0 --t 0.5 --method classic --samples 1e11"
PROBLEM = bw.Problem(f="-u-u^3", phi="cos(z)/2", psi="-1/4")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


@pytest.fixture
def result(run):
    def result(line, status=0):
        got, out, err = run(f"{line} --json")
        assert got == status, err
        return json.loads(out, parse_constant=pytest.fail)

    return result


def column(document, name):
    values = np.array([point[name] for point in document["points"]])
    return values @ [1, 1j] if name in ("z", "value") else values


def start(line, **environment):
    environment["PYTHONPATH"] = str(Path(bw.__file__).parents[1])
    command = [sys.executable, "-m", "branchwave", *line.split()]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdout=pipe, stderr=pipe, env=os.environ | environment)


def test_it_prints_what_solve_returns(run, result):
    expected = bw.solve(PROBLEM, *bw.grid([-1, 1], t=[0, 0.5]), samples=1024, seed=1)
    assert run(f"{QUICK} --z -1,1 --t 0,0.5") == (0, f"{expected}\n", "")
    document = result(f"{QUICK} --z -1,1 --t 0,0.5")
    assert column(document, "value").reshape(document["shape"]).tolist() == expected.value.tolist()


@pytest.mark.parametrize(
    ("flags", "z"),
    [
        ("--z -1,-1", [[-1], [-1]]),
        ("--z=-1e-3 --z 1+2i,(1-2j),-i", [[-1e-3], [1 + 2j], [1 - 2j], [-1j]]),
        ("--z 0:1:11", [[k / 10] for k in range(11)]),
        ("--z -L:L*i:3,max(1,2) --param L=2", [[-2], [-1 + 1j], [2j], [2]]),
        ("--z [pi,(1+1)*(2)]", [[np.pi], [4]]),
        ("--dim 2 --z -1 -2", [[-1, -2]]),
        ("--dim 2 --z -1,-1", [[-1, -1]]),
        ("--dim 2 --z 0:1:2,5:6:2", [[0, 5], [0, 6], [1, 5], [1, 6]]),
        ("--dim 2 --z (0,1);(2,3) --z 4:5:2,6", [[0, 1], [2, 3], [4, 6], [5, 6]]),
    ],
)
def test_lists_and_ranges(result, flags, z):
    assert column(result(f"solve {flags} --t 0"), "z").tolist() == z


def test_every_option_reaches_solve(result):
    document = result(
        "solve --f [0,0,0,-m] --param m=2,k=m/4 --phi k*cos(x) --c 1+i --damping -0.5 "
        "--z 0 --t 0.2 --derivative z,t "
        "--rate 2 --offspring 1=1/4,3=0.75 --atol 0.01 --rtol 1e-3 --max-time 60 "
        "--seed 18446744073709551615 --threads 1 --no-progress --checkpoint run.state"
    )
    problem = bw.Problem(f="-2*u^3", phi="0.5*cos(x)", c=1 + 1j, damping=-0.5)
    options = {"atol": 0.01, "rtol": 1e-3, "max_time": 60, "derivative": ("z", "t")}
    method = bw.Classic(2, {1: 0.25, 3: 0.75})
    expected = bw.solve(problem, 0, 0.2, method=method, seed=2**64 - 1, **options)
    assert column(document, "value")[0] == pytest.approx(expected.value.item(), rel=1e-12)
    assert document["options"] == expected.options
    assert Path("run.state").exists()
    assert result(f"{QUICK} --z 0 --t 0.1 --guide cos(z)/2")["method"] == "guided"


def test_flags_override_the_file(result):
    Path("p.toml").write_text(
        'phi = "a + b*x*y"\ndim = 2\nz = [1, 2]\nt = 0\nsamples = 64\nrate = 1\n[params]\na=1\nb=2'
    )
    assert column(result("solve p.toml"), "value") == [5]
    Path("points.csv").write_text("x;y;t\n0,5;4;0")
    document = result("solve --param a=10 p.toml --points points.csv --atol 1 --method qmc")
    assert column(document, "value") == [14]
    assert (document["options"]["samples"], document["options"]["rate"]) == (None, None)


def test_a_candidate_displaces_the_method_of_the_file_and_conversely(result):
    problem = 'f = "-u"\nphi = 1\nz = 0\nt = 0.3\nseed = 1\n'
    Path("p.toml").write_text(f"{problem}rate = 1\nsamples = 64")
    assert result("verify p.toml --candidate cos(t) --max-time 100")["passed"]
    Path("p.toml").write_text(f'{problem}candidate = "1"')
    assert result("verify p.toml --method qmc --samples 1e4")["points"][0]["method"] == "qmc"


@pytest.mark.parametrize("f", ["[0,-1,0,2]", "{1:-1,3:2}", "{3=2,1=-1}"])
def test_f_as_coefficients(result, f):
    written = result(f"solve --f {f} --z 0 --t 0")["problem"]["f"]
    assert bw.Problem(f=written)._compiled.coefficients == [0, -1, 0, 2]


def test_files_are_written_and_an_export_serves_as_points(run, result):
    assert run(f"{QUICK} --z 0:1:3 --t 0.1,0.2 --out u.csv --plot u.PNG")[0] == 0
    assert Path("u.PNG").read_bytes().startswith(b"\x89PNG")
    status, _, err = run(f"{QUICK} --points u.csv --out u.npz")
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("read u.csv: 6 points")
    direct = column(result(f"{QUICK} --z 0:1:3 --t 0.1,0.2"), "value")
    assert bw.load("u.npz").value.tolist() == direct.tolist()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "give a command"),
        ("slove", "did you mean solve"),
        ("solve --sample 3", "did you mean --samples"),
        ("solve --z --t 1", "--z needs a value"),
        ("solve --t 1", "z is missing"),
        ("solve --z 1", "t is missing"),
        ("solve --z 1 --t -1", "t must be zero or positive"),
        ("solve --z 1 --t i", "must be real"),
        ("solve --z \udcff --t 1", "retype"),
        ("solve in.csv", "write --points in.csv"),
        ("solve --z 1,,2 --t 1", "empty entry"),
        ("solve --z 0:0.1:1 --t 1", "start:stop:count"),
        ("solve --z 0:1:1e5 --t 0:1:1e5", "10,000,000,000 points"),
        ("solve --z 1 --t 1 --dim 2", "must have 2 coordinates"),
        ("solve --z 1 --t 1 --phi sinn(z)", "sinn"),
        ("solve --z 1 --t 1 --method qmc --rate 1", "belongs to the method classic"),
        ("solve --z 1 --t 1 --param m", "name=value"),
        ("solve missing.toml", "cannot read missing.toml"),
        ("solve --points in.csv --t 1", "has a column t"),
        ("solve --points in.csv --out ./in.csv", "would overwrite --points"),
        (f"{ENDLESS} --out nowhere/u.npz", "no folder"),
        (f"{ENDLESS} --out u.txt", ".npz, .nc or .csv"),
        (f"{ENDLESS} --plot u.npz", ".png"),
        (f"{ENDLESS} --out u.npz --checkpoint u.npz", "would overwrite"),
        (f"{ENDLESS} --plot u.png", "[plot]"),
        (f"{ENDLESS} --out u.nc", "[netcdf]"),
        (f"{ENDLESS} --scheduler=", "scheduler is empty"),
        ("reproduce sine-gordon", "choose from klein-gordon"),
    ],
)
def test_bad_input_gets_one_message_before_any_work(run, monkeypatch, line, cause):
    Path("in.csv").write_text("z,t\n0,1\n")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "xarray", None)
    status, out, err = run(line)
    assert (status, out, err.count("error:")) == (2, "", 1)
    assert cause in err
    assert os.listdir() == ["in.csv"]


def test_a_failed_save_still_prints_the_result(run, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device", "u.npz")

    monkeypatch.setattr(bw.Solution, "save", full_disk)
    status, out, err = run(f"{QUICK} --z 0:1:30 --t 0.1 --out u.npz")
    assert (status, len(out.splitlines())) == (2, 32)
    assert err == "error: u.npz: No space left on device\n"


def test_warnings_are_plain_lines(run):
    status, out, err = run("solve --f u^2 --phi 6 --psi 12 --z 0 --t 1.2 --rate 1 --samples 1e4")
    assert (status, "unreliable" in out) == (0, True)
    assert err.startswith("warning: ")
    assert ".py" not in err


def test_verify_sets_the_exit_status(result):
    line = "verify --f u^2 --phi 6 --psi 12 --z 0 --t 0.1,0.25 --candidate"
    assert result(f"{line} 6/(1-t)^2")["passed"]
    assert list(column(result(f"{line} 6.06/(1-t)^2", status=1), "passed")) == [False, False]


def test_horizon(result):
    expected = bw.horizon(PROBLEM, 0.5, p=1, method=bw.Classic(rate=1))
    (point,) = result(f"horizon {WAVE} --z 0.5 --p 1 --rate 1")["points"]
    assert (point["paper"], point["sharp"]) == (expected.paper, expected.sharp)


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        (f"--z 0 --t 1 --method qmc --samples {2**37 + 1}", str(2**37)),
        ("--z 0 --t 1 --threads 1025", "1024"),
        ("--z 0:1:20001 --t 0:1:1000", "20,000,000"),
    ],
)
def test_the_documented_limits(run, options, limit):
    status, _, err = run(f"solve {WAVE} {options}")
    assert (status, limit in err) == (2, True)


def test_version_and_help(run):
    assert run("--version") == (0, f"branchwave {bw.__version__}\n", "")
    status, out, _ = run("solve --help")
    assert (status, "--scheduler ADDRESS" in out, out.isascii()) == (0, True, True)


def test_a_scheduler_gives_the_same_bits(result):
    line = f"{QUICK} --z 0 --t 0.5"
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert result(f"{line} --scheduler {cluster.scheduler_address}") == result(line)


def test_ctrl_c_prints_and_saves_the_partial_result():
    with start(f"{ENDLESS} --progress --json --out u.npz") as process:
        try:
            shown = b""
            while b"00:01" not in shown and process.poll() is None:  # the bar's clock
                shown += process.stderr.read1()
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, b"Traceback" in err) == (130, False)
    assert column(json.loads(out), "samples") == bw.load("u.partial.npz").samples > 0


def test_a_closed_pipe_is_no_error():
    with start("solve --phi z --z 0:1:5000 --t 0") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_terminal_without_unicode():
    process = start(f"horizon {WAVE} --z 0", PYTHONIOENCODING="ascii")
    out, err = process.communicate()
    assert (process.returncode, err, b"sharp" in out) == (0, b"", True)


@pytest.mark.parametrize(
    ("flags", "domain"),
    [
        ("--z 1 --domain -pi:pi", [[-np.pi, np.pi]]),
        ("--z 1 --domain 0,2*L --param L=pi", [[0, 2 * np.pi]]),
        ("--z 1 --domain -3.141592653589793 3.141592653589793", [[-np.pi, np.pi]]),
        ("--z 1,0 --dim 2 --domain -pi:pi,0:1", [[-np.pi, np.pi], [0, 1]]),
        ("--z 1,0 --dim 2 --domain -pi,pi --domain 0:1", [[-np.pi, np.pi], [0, 1]]),
        ("--z 1,0 --dim 2 --domain [[-pi,pi],[0,1]]", [[-np.pi, np.pi], [0, 1]]),
    ],
)
def test_a_periodic_box(result, flags, domain):
    found = result(f"solve --f -3*u --phi cos(x) --t 20 --atol 1e-9 {flags} --boundary periodic")
    assert (found["problem"]["domain"], found["problem"]["boundary"]) == (domain, "periodic")
    (point,) = found["points"]
    assert (point["method"], point["degrees_of_freedom"]) == ("spectral", "Infinity")
    assert point["value"] == pytest.approx([np.cos(1) * np.cos(40), 0], abs=1e-9)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--domain 0:1", "needs a boundary"),
        ("--domain 0:1:5 --boundary periodic", "one pair [low, high]"),
        ("--domain 0:1,0:1 --boundary periodic", "dim=1"),
        ("--domain [0,1 --boundary periodic", "unbalanced"),
        ("--domain 0:1 --boundary neuman", "did you mean 'neumann'"),
        ("--method spectral --samples 100", "draws no samples"),
    ],
)
def test_a_bad_box_or_method(run, flags, message):
    status, _, err = run(f"solve --z 0 --t 1 {flags}")
    assert status == 2
    assert message in err


def test_the_spectral_method_displaces_the_samples_of_a_file(result):
    Path("wave.toml").write_text('phi = "cos(z)"\nz = 0\nt = 1\nsamples = 1000\nrate = 2')
    assert result("solve wave.toml --method spectral")["method"] == "spectral"
