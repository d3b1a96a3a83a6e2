"""Building and testing work in the surroundings that users have, and as the README says."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXTENSION = "python/branchwave/_core.abi3.so"


def test_maturin_sees_only_our_environment_while_conda_is_active(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    for folder in "rust", "python/branchwave", ".venv/bin":
        (tmp_path / folder).mkdir(parents=True)
    for name in "Cargo.toml", "Cargo.lock", "pyproject.toml", ".venv/bin/python", ".venv/has-build":
        (tmp_path / name).touch()
    maturin = tmp_path / ".venv/bin/maturin"
    maturin.write_text('#!/bin/sh\necho "${CONDA_PREFIX-unset} $VIRTUAL_ENV" > seen\n')
    maturin.chmod(0o755)
    environment = {"PATH": os.environ["PATH"], "CONDA_PREFIX": str(tmp_path / "conda")}
    subprocess.run(["make", EXTENSION], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "seen").read_text() == f"unset {tmp_path.resolve() / '.venv'}\n"


def test_ctrl_c_is_tested_in_a_background_job_too():
    test = "tests/test_threads.py::test_ctrl_c_carries_the_partial_solution[formula]"
    ignoring_sigint = ["sh", "-c", 'trap "" INT; exec "$@"', "sh"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test]
    subprocess.run([*ignoring_sigint, *command], cwd=ROOT, check=True)


def test_the_readme_gives_the_least_rust_version():
    manifest = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))
    least = manifest["workspace"]["package"]["rust-version"]
    assert f"Rust {least} or later" in (ROOT / "README.md").read_text("utf-8")
