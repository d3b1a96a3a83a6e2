"""Special functions that cannot be traced, since symbols do not get through `np.asarray`."""

import numpy as np
from scipy import special


def erf(x):
    return special.erf(np.asarray(x))


def j0(x):
    return special.j0(np.asarray(x))
