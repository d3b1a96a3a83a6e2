"""A solution as an array: NumPy's indices, and what the parts can still do."""

import dataclasses

import numpy as np
import pytest
from matplotlib.figure import Figure

import branchwave as bw
from branchwave._plot import draw

X, T = np.array([0.0, 1, 2, 3]), np.array([0.0, 1, 2])


def made_up(problem, *axes):
    """Each value spells out its point and its unknown. Those with x = 3 are unreliable."""
    z, t = bw.grid(*axes, t=T)
    u = dataclasses.replace(bw.solve(problem, z, 0 * t, method="qmc", seed=1), t=t)
    value = (z if problem.dim == 1 else z[..., 0]) + 10 * t + 0j
    if u.shape != t.shape:
        value = value[..., None] + 1j * np.arange(u.shape[-1])
    return dataclasses.replace(u, value=value, reliable=value.real % 10 < 3, doubts=("At x = 3",))


PLANE = made_up(bw.Problem(phi="x*y", dim=2), X, [5, 6])
SYSTEM = made_up(bw.Problem(["v_tt = v_xx", "a_tt = a_xx", "b_tt = b_xx"]), X)
KEYS = [
    *(1, (), (1, 0, 2), np.s_[:, -1], np.s_[..., 1], np.s_[::-1, None], np.s_[..., None]),
    *(np.s_[[2, 0], :, [1, 0]], np.s_[..., :0:-1], X > 1, np.s_[:0], np.s_[..., :0]),
]


@pytest.mark.parametrize("key", [*KEYS, "mask"], ids=str)
@pytest.mark.parametrize("u", [PLANE, SYSTEM], ids=["plane", "system"])
def test_values_keep_their_points_and_unknowns(u, key, tmp_path):
    key = u.reliable if isinstance(key, str) else key
    part = u[key]
    assert isinstance(part, bw.Solution)
    np.testing.assert_array_equal(np.asarray(part), u.value[key], strict=True)
    np.testing.assert_array_equal(part.reliable, u.reliable[key], strict=True)
    rows = part.to_dataframe()
    ranks = [u.problem.unknowns.index(name) for name in rows.get("unknown", ["u"] * len(rows))]
    np.testing.assert_array_equal(rows["x"] + 10 * rows["t"] + 1j * np.array(ranks), rows["value"])
    part.save(tmp_path / "part.npz")
    again = bw.load(tmp_path / "part.npz")
    assert (again.shape, again._repr_html_()) == (part.shape, part._repr_html_())


def test_a_system_keeps_its_names_when_its_axis_is_broken_up(tmp_path):
    assert (SYSTEM[:, 0].unknown, SYSTEM[..., 1].unknown) == (None, "a")
    np.testing.assert_array_equal(SYSTEM[..., 1:]["b"].value, SYSTEM["b"].value, strict=True)
    masked = SYSTEM[SYSTEM.reliable]
    np.testing.assert_array_equal(masked["a"].value, SYSTEM["a"].value[:3].ravel())
    masked.save(tmp_path / "masked.nc")
    assert str(bw.load(tmp_path / "masked.nc")) == str(masked)
    figure = draw(SYSTEM[:, 0, :2], Figure())
    assert [ax.get_ylabel() for ax in figure.axes] == ["v", "Re a", "Im a"]


def test_doubts_follow_the_unreliable_points():
    assert PLANE[:3].doubts == ()
    assert PLANE[2:].doubts == PLANE.doubts
    kept, note = PLANE[:, 0][:, 0].doubts
    assert (kept, "left out" in note) == ("At x = 3", True)


def test_it_acts_as_an_array_but_is_always_true():
    u = SYSTEM["a"]
    assert (u.shape, len(u), u.real[1, 2], u.imag[1, 2]) == ((4, 3), 4, 21, 1)
    assert np.array([u[0, 0], u[1, 0]]).tolist() == [1j, 1 + 1j]
    assert not np.shares_memory(np.array(u), u.value)
    assert all([u, u[:0], PLANE[0, 0, 0]])
    with pytest.raises(IndexError):
        PLANE[0, 0, 0, 0]  # the coordinates are no axis


@pytest.mark.filterwarnings("error")
def test_only_a_lost_imaginary_part_is_warned_of():
    assert np.asarray(PLANE, float).dtype == float
    with pytest.warns(np.exceptions.ComplexWarning):
        np.asarray(SYSTEM, float)
