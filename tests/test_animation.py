"""`Solution.animate` shows the right numbers in each frame, and writes a GIF."""

import dataclasses
import html
import re

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.animation import Animation
from PIL import Image

import branchwave as bw
from branchwave._cli import main

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore:Animation was deleted")

X, Y = np.linspace(0, 1, 5), np.linspace(2, 3, 4)


@pytest.fixture(autouse=True)
def coarse_figures():
    with matplotlib.rc_context({"figure.dpi": 30}):
        yield
    plt.close("all")


def field(problem, z, t):
    return bw.solve(problem, z, t, method="qmc", samples=1024, seed=1)


def test_a_map_plays_in_order_of_time_and_explains_its_marks(tmp_path):
    u = field(bw.Problem(phi="x + 2*y", psi=1, dim=2), *bw.grid(X, Y, t=[1, 0]))
    value = u.z[..., 0] + 2 * u.z[..., 1] + u.t
    value[0, 0, 0] = np.nan
    u = dataclasses.replace(u, value=value, reliable=value.real < 7.5)
    film = u[np.ones(u.shape, bool)].animate()  # a flat list of points is a grid all the same
    assert isinstance(film, Animation)
    film.save(tmp_path / "u.gif")
    with Image.open(tmp_path / "u.gif") as gif:
        assert gif.n_frames == 2
    figure = plt.gcf()
    ax = figure.axes[0]
    assert (figure.get_suptitle(), ax.get_xlabel(), ax.get_ylabel()) == ("t = 1", "x", "y")
    np.testing.assert_array_equal(ax.collections[0].get_array().filled(np.nan), u.real[..., 0].T)
    assert [text.get_text() for text in figure.legends[0].texts] == ["unreliable", "no value"]


def test_a_system_has_a_curve_for_each_part_and_plays_in_a_notebook():
    problem = bw.Problem(["a_tt = a_xx", "b_tt = b_xx"], psi={"a": 1, "b": "1 + 2*i"})
    film = field(problem, *bw.grid(X, t=[0, 0.5])).animate()
    assert film._repr_html_().count("data:image/png") == 2
    shown = {ax.get_ylabel(): ax.lines[0].get_ydata()[0] for ax in plt.gcf().axes}
    assert shown == pytest.approx({"a": 0.5, "Re b": 0.5, "Im b": 1})


def test_scattered_points_play_as_dots():
    s = np.linspace(0, 1, 9)
    u = field(bw.Problem(psi=1, dim=2), np.column_stack([s, s**2])[:, None], [0, 1])
    u.animate()
    np.testing.assert_array_equal(plt.gcf().axes[0].collections[0].get_offsets().T, [s, s**2])


@pytest.mark.parametrize(
    ("axes", "t", "cause"),
    [((X,), 1, "two times"), ((0,), [0, 1], "time alone"), ((X, Y, X), [0, 1], "z1, z2, z3")],
)
def test_what_cannot_be_played_is_refused(axes, t, cause):
    with pytest.raises(bw.ProblemError, match=cause):
        field(bw.Problem(dim=len(axes)), *bw.grid(*axes, t=t)).animate()


def test_the_command_writes_a_gif_or_refuses_before_it_solves(tmp_path, capsys):
    path = tmp_path / "u.gif"
    command = ["solve", "--phi", "x", "--z", "0:1:3", "--seed", "1", "--plot", str(path)]
    assert main([*command, "--t", "1"]) != 0
    out, error = capsys.readouterr()
    assert (out, "two times" in error) == ("", True)
    assert main([*command, "--t", "0:1:2"]) == 0
    with Image.open(path) as gif:
        assert gif.n_frames == 2


def test_the_player_fetches_nothing_and_each_button_has_its_own_sign():
    u = bw.solve(bw.Problem(phi="x"), *bw.grid([0, 1], t=[0, 1]), samples=64, seed=1)
    page = u.animate()._repr_html_()
    assert not re.search(r"https?:|<link|<i\b", page)
    assert page.isascii()
    buttons = re.findall(r'<button title="([^"]*)"[^>]*>\s*([^<\s]+)</button>', page)
    signs = {title: html.unescape(sign) for title, sign in buttons}
    assert len(set(signs.values())) == page.count("<button")
    assert (signs["Play"], signs["Play backwards"]) == ("►", "◄")
