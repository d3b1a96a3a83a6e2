"""Saving, loading and exporting solutions."""

import csv
import dataclasses
import errno
import fcntl
import json
import os
import pickle
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from untraced import j0

import branchwave as bw
from branchwave._cli.points_file import read_points
from branchwave._storage import record

PROBLEM = bw.Problem(f="-m*u^3", phi="cos(π*x)*y", c="1+i/2", dim=2, damping=-0.5, params={"m": 1j})
RING = bw.Problem(f="-3*u", phi="cos(x)", dim=2, domain=[[0, "2*pi"], [-1, 1]], boundary="periodic")
FORMATS = pytest.mark.parametrize("suffix", [".npz", ".nc"])


def made_up(z, t, problem=PROBLEM):
    """A solution with every awkward value in it."""
    base = bw.solve(problem, z, np.zeros_like(t), samples=16, seed=2**64 - 1)

    def cycle(*values):
        return np.resize(values, base.t.shape)

    return dataclasses.replace(
        base,
        t=np.broadcast_to(t, base.t.shape).astype(float),
        value=cycle(complex(-0.0, np.inf), 1 / 3 - 5e-324j, complex(np.nan, 1)),
        stderr_real=cycle(0.1, np.inf, np.nan),
        samples=cycle(2**62 + 1, 0),
        reliable=cycle(True, False),
        converged=cycle(False, True, True),
        methods=cycle("guided", "classic", "qmc", "spectral"),
        options=base.options | {"offspring": {"1": 0.1, "3": 0.9}, "atol": 1e-7},
        derivative=("z1", "t"),
        doubts=("α ≤ 2", "two\nlines"),
    )


def assert_same(loaded, saved):
    for field in dataclasses.fields(saved):
        a, b = getattr(loaded, field.name), getattr(saved, field.name)
        assert type(a) is type(b), field.name
        if isinstance(a, np.ndarray):
            assert (a.shape, a.dtype, a.tobytes()) == (b.shape, b.dtype, b.tobytes()), field.name
        else:
            assert a == b, field.name


@FORMATS
@pytest.mark.parametrize(
    ("z", "t"),
    [
        bw.grid([0, 0.5, 1], [1j, 2], t=[0.1, 0.2]),
        (-np.array([[1 + 0j, 2], [3, 5]]), 0.5),
        ([0.5, 1], 1.0),
        (np.empty((0, 2)), 1.0),
        (np.empty((3, 0, 2)), 1.0),
    ],
)
def test_every_field_comes_back_to_the_bit(tmp_path, suffix, z, t):
    saved = made_up(z, t)
    saved.save(tmp_path / f"ü{suffix.upper()}")
    assert_same(bw.load(tmp_path / f"ü{suffix.upper()}"), saved)
    assert len(list(tmp_path.iterdir())) == 1


@FORMATS
def test_a_long_formula_is_kept(tmp_path, suffix):
    saved = made_up(0.5, 1.0, bw.Problem(phi="z" + " " * 90_000 + "+ 1"))
    saved.save(tmp_path / f"u{suffix}")
    assert_same(bw.load(tmp_path / f"u{suffix}"), saved)


@FORMATS
def test_files_of_format_version_1_still_load(suffix):
    u = bw.load(Path(__file__).parent / "data" / f"version-1{suffix}")
    assert u.problem == bw.Problem(f="-m*u", phi="exp(i*x)", dim=2, params={"m": 3})
    assert (u.seed, u.method, u.options["samples"]) == (2**64 - 1, "classic", 10_000)
    assert u.t.tolist() == [[0.25, 0.5]] * 3
    assert u.z[:, 0].tolist() == [[0, 1], [0.5, 1], [1, 1]]
    assert (abs(u.value - np.exp(1j * u.z[..., 0]) * np.cos(2 * u.t)) < 4 * u.stderr).all()
    assert u.stderr.max() < 0.02


@FORMATS
def test_files_of_format_version_2_still_load(suffix):
    u = bw.load(Path(__file__).parent / "data" / f"version-2{suffix}")
    assert u.problem == RING
    assert (u.method, u.methods.tolist()) == ("spectral", [["spectral"] * 2] * 3)
    assert u.t.tolist() == [[0.25, 10]] * 3
    assert abs(u.value - np.cos(u.z[..., 0]) * np.cos(2 * u.t)).max() < u.options["atol"] == 1e-9


@FORMATS
def test_a_spectral_solution_on_a_box_comes_back(tmp_path, suffix):
    saved = bw.solve(RING, *bw.grid([0, 7], 0.5, t=[0, 1]))
    saved.save(tmp_path / f"u{suffix}")
    assert_same(bw.load(tmp_path / f"u{suffix}"), saved)


def test_exports_name_the_box_and_the_method(tmp_path):
    solution = bw.solve(RING, [[0, 0.5], [7, 1]], 1, method="spectral")
    solution.save(tmp_path / "u.csv")
    with (tmp_path / "u.csv").open(encoding="utf-8") as file:
        row = next(csv.DictReader(file))
    for shared in row, solution.to_xarray().attrs:
        assert json.loads(shared["domain"]) == [[0, 2 * np.pi], [-1, 1]]
        assert (shared["boundary"], shared["method"]) == ("periodic", "spectral")
    assert read_points(tmp_path / "u.csv", 2)[0].tolist() == solution.z.tolist()


@FORMATS
def test_a_callable_is_kept_by_name(tmp_path, suffix):
    saved = bw.solve(bw.Problem(phi=j0), [0, 1], 0.5, samples=1024, seed=1)
    saved.save(tmp_path / f"u{suffix}")
    bw.load(tmp_path / f"u{suffix}").save(tmp_path / f"again{suffix}")
    loaded = pickle.loads(pickle.dumps(bw.load(tmp_path / f"again{suffix}")))
    assert_same(dataclasses.replace(loaded, problem=saved.problem), saved)
    assert repr(loaded.problem) == repr(saved.problem)
    with pytest.raises(bw.ProblemError, match="phi was the Python function 'j0'"):
        bw.solve(loaded.problem, 0, 1)
    assert dataclasses.replace(loaded.problem, phi=j0) == saved.problem


@pytest.fixture(scope="module", params=[".npz", ".nc"])
def stored(request, tmp_path_factory):
    solution = made_up(*bw.grid([0, 1], 2, t=[1, 2]))
    path = tmp_path_factory.mktemp("stored") / f"u{request.param}"
    solution.save(path)
    return solution, path.read_bytes(), path


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.data())
def test_a_damaged_file_is_refused_or_still_right(stored, data):
    solution, content, path = stored
    at = data.draw(st.integers(0, len(content) - 1))
    path.write_bytes(content[:at])
    with pytest.raises(bw.ProblemError, match="cannot load"):
        bw.load(path)
    path.write_bytes(content[:at] + bytes([content[at] ^ 16]) + content[at + 1 :])
    try:
        loaded = bw.load(path)
    except bw.ProblemError:
        return
    assert_same(loaded, solution)


def test_an_edited_value_is_noticed(stored):
    _, content, path = stored
    path.write_bytes(content.replace(np.float64(1 / 3).tobytes(), np.float64(0.3).tobytes()))
    with pytest.raises(bw.ProblemError, match="damaged"):
        bw.load(path)


def test_foreign_files_are_refused(tmp_path):
    np.savez(tmp_path / "a.npz", value=[1.0])
    xr.Dataset({"value": ("z", [1.0])}).to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    made_up([0, 1], 1.0).save(tmp_path / "a.csv")
    for name, cause in ("a.npz", "not written by"), ("a.nc", "not written by"), ("a.csv", "export"):
        with pytest.raises(bw.ProblemError, match=cause):
            bw.load(tmp_path / name)


@FORMATS
def test_a_newer_format_is_refused(tmp_path, monkeypatch, suffix):
    with monkeypatch.context() as patch:
        patch.setattr(record, "FORMAT_VERSION", 3)
        made_up([0, 1], 1.0).save(tmp_path / f"u{suffix}")
    with pytest.raises(bw.ProblemError, match=r"format version 3.*upgrade"):
        bw.load(tmp_path / f"u{suffix}")


def test_nothing_is_unpickled(tmp_path):
    class Touch:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    header = np.bytes_(json.dumps({"format_version": 1}))
    np.savez(tmp_path / "u.npz", branchwave=header, z=np.array([Touch()]))
    with pytest.raises(bw.ProblemError):
        bw.load(tmp_path / "u.npz")
    assert not (tmp_path / "unpickled").exists()


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(file, **_):
        file.write(b"half")
        raise OSError("no space")

    (tmp_path / "u.npz").write_text("old")
    monkeypatch.setattr(np, "savez", full_disk)
    with pytest.raises(OSError, match="no space"):
        made_up([0, 1], 1.0).save(tmp_path / "u.npz")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_only_netcdf_needs_an_extra(tmp_path, monkeypatch):
    for module in "xarray", "h5netcdf", "h5py", "pandas":
        monkeypatch.setitem(sys.modules, module, None)
    solution = made_up([0, 1], 1.0)
    solution.save(tmp_path / "u.csv")
    solution.save(tmp_path / "u.npz")
    assert_same(bw.load(tmp_path / "u.npz"), solution)
    with pytest.raises(ImportError, match=r"pip install .*\[netcdf\]"):
        solution.save(tmp_path / "u.nc")
    with pytest.raises(bw.ProblemError, match=r"\.npz, \.nc or \.csv"):
        solution.save(tmp_path / "u.txt")


def test_csv_has_exact_numbers_inert_text_and_reads_back_as_points(tmp_path):
    solution = made_up(*bw.grid([0.1, 1 / 3], [-1j, 2], t=0.7))
    solution.save(tmp_path / "u.csv")
    with (tmp_path / "u.csv").open(encoding="utf-8") as file:
        row = list(csv.DictReader(file))[1]
    assert complex(float(row["value_real"]), float(row["value_imag"])) == solution.value[0, 1]
    assert (row["f"], row["damping"], row["seed"]) == ("'-m*u^3", "-0.5", str(2**64 - 1))
    assert (row["reliable"], row["method"], row["format_version"]) == ("False", "classic", "2")
    assert (row["domain"], row["boundary"]) == ("", "")
    z, t = read_points(tmp_path / "u.csv", 2)
    assert (z.tolist(), t.tolist()) == (solution.z.reshape(4, 2).tolist(), [0.7] * 4)


def test_grid_puts_the_axes_in_order_and_drops_numbers():
    z, t = bw.grid([1, 2], 7j, [3, 4, 5], t=[0.5])
    assert (z.shape, t.shape) == ((2, 3, 1, 3), (2, 3, 1))
    assert z[1, 2, 0].tolist() == [2, 7j, 5]
    assert [array.shape for array in bw.grid(range(4), t=1)] == [(4,), (4,)]
    for axes, cause in ((), "1 to 250"), (([[1, 2]],), "flat list"), (("a",), "finite number"):
        with pytest.raises(bw.ProblemError, match=cause):
            bw.grid(*axes, t=1)


@pytest.mark.parametrize(
    ("z", "t", "sizes"),
    [
        (*bw.grid([0, 1, 2], 5, t=[1, 2]), {"z1": 3, "t": 2}),
        (np.stack(np.meshgrid([0, 1, 2], [3, 4]), axis=-1), 1.0, {"z2": 2, "z1": 3}),
        ([[0, 1], [2, 5], [3, 3]], [[1.0], [2.0]], {"t": 2, "point": 3}),
        ([0, 1], 1.0, {}),
    ],
)
def test_xarray_names_the_axes(tmp_path, z, t, sizes):
    solution = made_up(z, t)
    dataset = solution.to_xarray()
    assert list(dataset["value"].sizes.items()) == list(sizes.items())
    assert (dataset["z1"].broadcast_like(dataset["value"]).values == solution.z[..., 0]).all()
    assert dataset["value"].values.tobytes() == solution.value.tobytes()
    solution.save(tmp_path / "u.nc")
    on_disk = xr.load_dataset(tmp_path / "u.nc", engine="h5netcdf")
    np.testing.assert_equal(on_disk["value_imag"].sizes, dataset["value"].sizes)
    np.testing.assert_array_equal(on_disk["value_imag"], solution.value.imag)


def test_paths_are_checked_and_may_start_at_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    u = bw.solve(bw.Problem(phi=2), 0, 0)
    u.save("~/u.npz")
    assert bw.load(tmp_path / "u.npz").value == bw.load("~/u.npz").value == 2
    for use in u.save, bw.load:
        for path in "", "u\0.npz", None:
            with pytest.raises(bw.ProblemError, match="path must be the path of a file"):
                use(path)


def test_what_was_added_to_a_netcdf_file_is_not_read(tmp_path):
    saved = made_up([0, 1], 0.5)
    saved.save(tmp_path / "u.nc")
    with h5py.File(tmp_path / "u.nc", "a") as file:
        file.create_dataset("exabyte", (2**30, 2**27), "f8", chunks=(64, 64))  # none is written
        file.create_group("notes")["text"] = "ours"
    assert_same(bw.load(tmp_path / "u.nc"), saved)


@pytest.mark.parametrize("supported", [True, False])
def test_macos_is_asked_to_flush_the_drive(tmp_path, monkeypatch, supported):
    saved, path, calls = made_up([0, 1], 0.5), tmp_path / "u.npz", []

    def full_sync(descriptor, command):
        calls.append((command, path.exists()))
        if not supported:
            raise OSError(errno.ENOTSUP, "not supported")

    with monkeypatch.context() as mac:
        mac.setattr(sys, "platform", "darwin")
        mac.setattr(fcntl, "F_FULLFSYNC", "full", raising=False)
        mac.setattr(fcntl, "fcntl", full_sync)
        mac.setattr(os, "fsync", lambda descriptor: calls.append(("plain", path.exists())))
        saved.save(path)
    steps = ["full"] if supported else ["full", "plain"]
    # The file before it is renamed, and its directory after.
    assert calls == [(step, renamed) for renamed in (False, True) for step in steps]
