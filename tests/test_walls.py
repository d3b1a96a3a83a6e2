"""Walls are carried by the command, files, checkpoints, threads, and the tools for trees."""

import math

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator, interp1d

import branchwave as bw
from branchwave._cli import main

STRING = {
    "f": "u^2",
    "phi": "x",
    "domain": [0, 1],
    "boundary": [{"dirichlet": "t^2"}, {"neumann": "1"}],
}
HALF_PLANE = bw.Problem(
    phi="exp(-9*(x - 1)^2)*cos(2*pi*y)",
    dim=2,
    domain=[[0, np.inf], [0, 1]],
    boundary=[[{"neumann": "t^3*cos(2*pi*y)"}, None], "periodic"],
)


def opaque(function):
    return np.vectorize(lambda *point: function(*map(float, point)), otypes=[float])


@pytest.mark.parametrize("suffix", [".npz", ".nc"])
@pytest.mark.parametrize("problem", [bw.Problem(**STRING), HALF_PLANE])
def test_a_saved_result_has_its_walls(tmp_path, problem, suffix):
    u = bw.solve(problem, [0.5] * problem.dim, 0.1, samples=64, seed=1, method="qmc")
    u.save(tmp_path / f"u{suffix}")
    u.save(tmp_path / "u.csv")
    assert bw.load(tmp_path / f"u{suffix}").problem == problem
    assert "neumann" in (tmp_path / "u.csv").read_text(encoding="utf-8")


def test_a_callable_on_a_wall_is_saved_by_name(tmp_path):
    problem = bw.Problem(domain=[0, 1], boundary={"dirichlet": opaque(lambda x, t: math.sin(t))})
    u = bw.solve(problem, 0.25, 0.5)
    assert u.value == pytest.approx(math.sin(0.25))
    u.save(tmp_path / "u.npz")
    with pytest.raises(bw.ProblemError, match="boundary was the Python function"):
        bw.solve(bw.load(tmp_path / "u.npz").problem, 0.25, 0.5)


@pytest.mark.parametrize(
    "options", [{"method": "qmc", "atol": 1e-3}, {"method": "spectral", "atol": 1e-3}]
)
def test_a_checkpoint_knows_its_walls(tmp_path, options):
    def solve(boundary, **more):
        problem = bw.Problem(**STRING | {"boundary": boundary})
        return bw.solve(problem, [0.1, 0.5, 0.9], 0.3, seed=1, **options, **more)

    def driven(rate):
        return [{"dirichlet": opaque(lambda x, t: math.sin(rate * t) ** 3)}, {"neumann": "1"}]

    path = tmp_path / "run.ckpt"
    first = solve(driven(1), checkpoint=path, threads=1)
    assert (solve(driven(1), checkpoint=path).value == first.value).all()
    assert (solve(driven(1), threads=2).value == first.value).all()
    with pytest.raises(bw.ProblemError, match="callable at the low wall has other values"):
        solve(driven(2), checkpoint=path)
    with pytest.raises(bw.ProblemError, match="it has boundary"):
        solve("neumann", checkpoint=path)


@pytest.mark.parametrize(
    "boundary",
    [
        "dirichlet=t^2:neumann=1",
        "dirichlet=where(t < 9, t^2, 0), neumann=1",
        '[{"dirichlet": "t^2"}, {"neumann": 1}]',
        "[[{dirichlet = t^2}, {neumann = 1}]]",
    ],
)
def test_the_command_reads_walls(tmp_path, boundary):
    flags = ["--phi", "x", "--domain", "0:1", "--boundary", boundary, "--z", "0.25", "--t", "0.75"]
    assert main(["solve", *flags, "--out", str(tmp_path / "u.npz"), "--atol", "1e-5"]) == 0
    assert bw.load(tmp_path / "u.npz").value == pytest.approx(0.25 + 0.5**2, abs=1e-4)


def test_a_problem_file_has_walls(tmp_path):
    (tmp_path / "p.toml").write_text(
        'dim = 2\nphi = "exp(-9*(x - 1)^2)*cos(2*pi*y)"\ndomain = [[0, inf], [0, 1]]\n'
        'boundary = [[{neumann = "t^3*cos(2*pi*y)"}, "neumann"], "periodic"]\n'
        'z = [0.5, 0.5]\nt = 0\nout = "u.npz"\n'
    )
    assert main(["solve", str(tmp_path / "p.toml")]) == 0
    assert bw.load(tmp_path / "u.npz").problem == HALF_PLANE


@pytest.mark.parametrize("method", ["qmc", "guided", "spectral"])
def test_a_table_need_only_cover_the_box(method):
    """u = xy + t, from tables that raise an error outside the box and before t = 0."""
    x = np.linspace(0, 1, 5)
    table, clock = RegularGridInterpolator((x, x), np.outer(x, x)), interp1d([0, 9], [0, 9])
    problem = bw.Problem(
        phi=lambda x, y: table((x, y)),
        psi=1,
        dim=2,
        domain=[[0, 1]] * 2,
        boundary={"dirichlet": lambda x, y, t: table((x, y)) + clock(t)},
    )
    u = bw.solve(problem, (0.3, 0.8), 0.9, method=method, atol=1e-4, seed=1)
    assert u.reliable
    assert u.value == pytest.approx(0.24 + 0.9, abs=1e-3)


def test_a_tree_is_folded_into_its_box():
    problem = bw.Problem(f="u^2", phi="sin(pi*x)", domain=[0, 1], boundary=["dirichlet", "neumann"])
    trees = [
        bw.sample_tree(problem, 0.2, 2.5, method=bw.Classic(rate=1), seed=seed)
        for seed in range(20)
    ]
    for tree in trees:
        weights = [node.weight * math.exp(node.truncated_lifetime) for node in tree]
        assert np.prod(weights) == pytest.approx(tree.value)
        for node in tree:
            x = 0.2 + node.position[0]
            # Its extension has the symmetries of these walls.
            assert np.sin(np.pi * x / 2) == pytest.approx(
                node.sign * np.sin(np.pi * node.point[0] / 2)
            )
            assert 0 <= node.point[0].real <= 1
    assert any(node.sign < 0 for tree in trees for node in tree)
    [drawing] = max(trees, key=len).plot("cone").axes
    paths = [line.get_xdata() for line in drawing.lines]
    assert (np.nanmin(np.concatenate(paths)), np.nanmax(np.concatenate(paths))) == pytest.approx(
        (-0.2, 0.8)
    )


@pytest.mark.parametrize("boundary", ["periodic", "neumann", {"dirichlet": "6/(1 - t)^2"}])
def test_the_horizon_in_a_box_ends_by_the_blow_up(boundary):
    """The solution is 6/(1 − t)², and the cone meets the walls at t = 0.5."""
    problem = bw.Problem(f="u^2", phi=6, psi=12, domain=[0, 1], boundary=boundary)
    assert 0.5 <= bw.horizon(problem, 0.5, p=1).sharp <= 1


def test_a_law_is_recommended_in_a_box():
    problem = bw.Problem(f="u^2", phi="sin(pi*x)", domain=[0, 1], boundary="dirichlet")
    found = bw.horizon(problem, 0.5, method=bw.Classic(rate=5))
    assert bw.horizon(problem, 0.5, method=found.recommend()).sharp > found.sharp


def test_the_horizon_sees_the_box_and_its_data_alone():
    def sharp(boundary, phi):
        problem = bw.Problem(f="u^2", phi=phi, domain=[0, 1], boundary=boundary)
        return bw.horizon(problem, 0.1, method=bw.Classic(rate=1)).sharp

    tame = sharp("neumann", "0.1/(x + 0.2)")
    assert tame > 0.5  # the pole outside is 0.3 away
    assert sharp([{"dirichlet": "100*t"}, "neumann"], "0.1/(x + 0.2)") < tame / 2
    assert sharp("periodic", "where(x > 0.95, 1e4, 0.1)") == pytest.approx(0.1, rel=1e-3)
    with pytest.raises(bw.ProblemError, match="must bound the boundary data"):
        sharp({"dirichlet": opaque(lambda x, t: math.sin(t))}, "0")
