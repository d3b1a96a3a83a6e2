"""The travelling wave of Chan and Privault's paper in d = 1, 2, 3, beside its closed form."""

import os
import time

import numpy as np

import branchwave as bw
from branchwave import _core

TIMES = np.array([0.25, 0.5, 1.0])

cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
print(f"branchwave {bw.__version__}, SIMD path {_core.simd()}, {cores} cores")
print("u_tt + Laplacian(u) = u^3 - u at z = (-1, ..., -1)\n")
print(f"d {'t':>5} {'estimate':>22} {'closed form':>22} {'stderr':>8} {'error':>8}")

start = time.perf_counter()
for dim in 1, 2, 3:
    coordinates = " + ".join(f"z{k + 1}" for k in range(dim))
    phase = f"i*({coordinates})/sqrt({6 * dim})"
    problem = bw.Problem(
        f="u^3 - u", phi=f"tanh({phase})", psi=f"-sqrt(2/3)*sech({phase})^2", c=1j, dim=dim
    )
    u = bw.solve(problem, z=[-1] * dim, t=TIMES, atol=1e-5, seed=1, threads=cores)
    closed_form = np.tanh((-1j * np.sqrt(dim) - 2 * TIMES) / np.sqrt(6))
    for t, value, exact, stderr in zip(TIMES, u.value, closed_form, u.stderr, strict=True):
        print(f"{dim} {t:5.2f} {value:22.6f} {exact:22.6f} {stderr:8.1e} {abs(value - exact):8.1e}")
print(f"\nsolved in {time.perf_counter() - start:.2f} s")
