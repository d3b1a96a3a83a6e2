"""The manual's batch script runs, on loopback and with a stand-in for srun."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import branchwave as bw

PAGE = Path(__file__).parents[1] / "docs" / "clusters.md"
RUN = """
import socket, ssl, sys
from dask.distributed import Client
import branchwave as bw

with Client(scheduler_file=sys.argv[1]) as client:
    bw.solve(bw.Problem(f="-u^3", phi=1), 0, 0.5, samples=4096, seed=1, client=client).save("u.npz")
    protocol, host, port = client.scheduler.address.replace("//", "").split(":")
    keyless = ssl.create_default_context(cafile=client.security.tls_ca_file)
    keyless.check_hostname = False
    try:
        with keyless.wrap_socket(socket.create_connection((host, int(port)))) as stranger:
            greeted = bool(stranger.recv(1))
    except OSError:
        greeted = False
    print(protocol, port != "8786", greeted)
"""


@pytest.mark.skipif(not shutil.which("openssl"), reason="the script needs openssl")
@pytest.mark.slow
def test_it_solves_and_admits_nobody_without_the_key(tmp_path):
    (script,) = re.findall(r"```sh\n(#!/bin/bash\n#SBATCH.*?)```", PAGE.read_text("utf-8"), re.S)
    (tmp_path / "run.py").write_text(RUN)
    (tmp_path / "srun").write_text('#!/bin/sh\nshift\nexec "$@" --host 127.0.0.1\n')
    (tmp_path / "srun").chmod(0o755)
    folders = tmp_path, Path(sys.executable).parent, os.environ["PATH"]
    environment = os.environ | {
        "PATH": os.pathsep.join(map(str, folders)),
        "PYTHONPATH": str(Path(bw.__file__).parents[1]),
        "SLURMD_NODENAME": "127.0.0.1",
    }
    done = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env=environment, stdout=subprocess.PIPE, timeout=180
    )
    assert (done.returncode, done.stdout) == (0, b"tls True False\n")
    local = bw.solve(bw.Problem(f="-u^3", phi=1), 0, 0.5, samples=4096, seed=1)
    assert bw.load(tmp_path / "u.npz").value == local.value
    assert not list(tmp_path.glob("dask.*"))
