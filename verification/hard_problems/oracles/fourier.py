"""The method of lines on a periodic box: Fourier modes in space, and SciPy's DOP853 in time."""

import numpy as np
from scipy import fft
from scipy.integrate import solve_ivp


def fourier_field(f, phi, psi, half_width, axes, times, modes, tolerance):
    """u_tt − Δu = f(u) on [−half_width, half_width]^d, at every combination of `axes` and `times`.

    The functions are real and act on arrays. Time is the last axis of the result.
    """
    dim = len(axes)
    shape, size = (modes,) * dim, modes**dim
    nodes = np.linspace(-half_width, half_width, modes, endpoint=False)
    mesh = np.meshgrid(*[nodes] * dim, indexing="ij")
    wavenumbers = np.pi / half_width * fft.fftfreq(modes, 1 / modes)
    # A real transform keeps half of the last axis.
    kept = [wavenumbers] * (dim - 1) + [wavenumbers[: modes // 2 + 1]]
    laplacian = -sum(k * k for k in np.ix_(*kept))

    def rates(_, state):
        u = state[:size].reshape(shape)
        acceleration = fft.irfftn(laplacian * fft.rfftn(u), shape) + f(u)
        return np.concatenate([state[size:], acceleration.ravel()])

    start = np.concatenate([np.broadcast_to(data(*mesh), shape).ravel() for data in (phi, psi)])
    path = solve_ivp(rates, (0, times[-1]), start, "DOP853", times, rtol=tolerance, atol=tolerance)
    assert path.success, path.message
    field = fft.fftn(path.y[:size].reshape(*shape, -1), axes=range(dim), norm="forward")
    # The shortest axes go first, which shrinks the array soonest.
    for axis in sorted(range(dim), key=lambda axis: len(axes[axis])):
        synthesis = np.exp(1j * np.outer(np.add(axes[axis], half_width), wavenumbers))
        field = np.moveaxis(np.tensordot(synthesis, field, (1, axis)), 0, axis)
    return field.real
