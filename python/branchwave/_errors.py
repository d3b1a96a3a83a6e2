"""The exceptions and warnings that branchwave raises."""


class ProblemError(ValueError):
    """Bad input. The message names the argument, the value and the remedy."""


class ReliabilityWarning(UserWarning):
    """Some error bars should not be believed; `Solution.reliable` says which."""


class ConvergenceWarning(UserWarning):
    """Some points did not reach the tolerance; `Solution.converged` says which."""
