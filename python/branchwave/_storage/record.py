"""A solution as a JSON header and plain arrays: what the .npz and .nc files both hold."""

import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._core import __version__
from .._errors import ProblemError
from .._input.arguments import only_unknown
from .._input.boundary import as_boundary, rebuilt
from .._input.callables import describe
from .._input.constants import with_speed
from .._input.domain import domain_record
from .._input.formulas import as_data, as_field, is_sympy
from .._input.typed import leaves
from .._input.unknowns import mapped
from .._problem import Problem, typed
from .._solution_data import SolutionData
from .typed_record import read_typed, typed_record

FORMAT_VERSION = 2
HEADER = "branchwave"
METHODS = ("classic", "qmc", "guided", "spectral")
ARRAYS = {
    "z": "<c16",
    "t": "<f8",
    "value": "<c16",
    "stderr_real": "<f8",
    "stderr_imag": "<f8",
    "degrees_of_freedom": "<f8",
    "samples": "<i8",
    "reliable": "?",
    "converged": "?",
    "tail_index": "<f8",
    "guide_error": "<c16",
    "methods": "u1",  # an index into METHODS
}

Arrays = dict[str, NDArray[Any]]


def to_record(solution: SolutionData) -> tuple[str, Arrays]:
    arrays = {name: getattr(solution, name) for name in ARRAYS}
    arrays["methods"] = np.argmax(solution.methods[..., None] == np.array(METHODS), axis=-1)
    arrays = {name: np.asarray(arrays[name], dtype) for name, dtype in ARRAYS.items()}
    names = solution.unknown
    header = {
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "problem": problem_record(solution.problem) | _typed_entry(solution.problem),
        "seed": str(solution.seed),  # many JSON readers would round a 64-bit number
        "method": solution.method,
        "options": solution.options,
        "derivative": solution.derivative,
        "doubts": solution.doubts,
        "unknown": np.ravel(names).tolist() if isinstance(names, np.ndarray) else names,
    }
    return json.dumps(header | {"checksum": _checksum(header, arrays)}, allow_nan=False), arrays


def from_record(text: str | None, read: Callable[[str], NDArray[Any]]) -> SolutionData:
    """The inverse of `to_record`. No array is read before the version has been checked."""
    if text is None:
        raise ProblemError("it was not written by Solution.save")
    header = json.loads(text)
    if header["format_version"] > FORMAT_VERSION:
        raise ProblemError(
            f"it has format version {header['format_version']}, and branchwave {__version__} "
            f"reads up to {FORMAT_VERSION}; upgrade branchwave"
        )
    arrays: dict[str, Any] = {
        name: np.asarray(read(name).astype(dtype, casting="equiv"))
        for name, dtype in ARRAYS.items()
    }
    if header.pop("checksum") != _checksum(header, arrays):
        raise ProblemError("its checksum is wrong, so it was damaged or edited after saving")
    arrays["methods"] = np.array(METHODS)[arrays["methods"].ravel()].reshape(arrays["value"].shape)
    if isinstance(names := header.get("unknown"), list):
        names = np.array(names, str).reshape(arrays["value"].shape)
    return SolutionData(
        problem=_problem(header["problem"]),
        seed=int(header["seed"]),
        method=header["method"],
        options=header["options"],
        derivative=tuple(header["derivative"]),
        doubts=tuple(header["doubts"]),
        unknown=names,
        **arrays,
    )


def _checksum(header: Mapping[str, Any], arrays: Arrays) -> int:
    shapes = [array.shape for array in arrays.values()]
    checksum = zlib.crc32(json.dumps([header, shapes], sort_keys=True).encode())
    for array in arrays.values():
        checksum = zlib.crc32(array.tobytes(), checksum)
    return checksum


def problem_record(problem: Problem) -> dict[str, Any]:
    """Complex numbers are [re, im], and a callable is "<callable name>"."""
    return {
        "equation": problem.equation,
        "unknowns": problem.unknowns,
        **{name: mapped(getattr(problem, name), _text) for name in ("f", "phi", "psi")},
        "c": _pair(problem.c),
        "dim": problem.dim,
        "damping": mapped(problem.damping, _pair),
        "params": {name: _pair(value) for name, value in problem.params.items()},
        "domain": domain_record(problem.domain),
        "boundary": rebuilt(problem.boundary, _text, sequence=list),
    }


def _typed_entry(problem: Problem) -> dict[str, Any]:
    return {"typed": typed_record(typed(problem))} if typed(problem) else {}


def _text(function: str | Callable[..., Any]) -> str:
    return function if isinstance(function, str) else describe(function)


def _pair(number: complex) -> list[float]:
    return [number.real, number.imag]


def _problem(record: Mapping[str, Any]) -> Problem:
    # Format version 1 has no domain, equation or unknowns.
    domain, equation = record.get("domain"), record.get("equation")
    unknowns, f = tuple(record.get("unknowns", "u")), record["f"]
    state = {
        "equation": tuple(equation) if isinstance(equation, list) else equation,
        "unknowns": unknowns,
        "f": f if isinstance(f, str) else {name: f[name] for name in unknowns},
        "phi": mapped(record["phi"], lambda text: _function(text, "phi")),
        "psi": mapped(record["psi"], lambda text: _function(text, "psi")),
        "c": complex(*record["c"]),
        "dim": record["dim"],
        "damping": mapped(record["damping"], lambda pair: complex(*pair)),
        "params": {name: complex(*pair) for name, pair in record["params"].items()},
        "grad_phi": None,
        "domain": None if domain is None else tuple((float(a), float(b)) for a, b in domain),
        "boundary": rebuilt(record.get("boundary"), lambda text: _function(text, "boundary")),
        "typed": read_typed(record.get("typed", {}), _function),
    }
    # The state of a problem that was checked once; building it anew would trace `_NotSaved`.
    problem = Problem.__new__(Problem)
    problem.__setstate__(state | _from_expressions(state))
    return problem


def _from_expressions(state: dict[str, Any]) -> dict[str, Any]:
    """The callables that were made from SymPy expressions, made again."""
    dim, scope = state["dim"], with_speed(state["params"], state["c"], state["unknowns"])

    def remade(name: str) -> Any:
        def read(data: Any, label: str = name) -> Any:
            convert = as_field if name == "boundary" else as_data
            return convert(data, label, dim, scope) if is_sympy(data) else data or "0"

        if name == "boundary":
            return as_boundary(
                state["typed"][name], state["domain"], dim, read, only_unknown(state)
            )
        return mapped(state["typed"][name], read)

    names = state["typed"].keys() & {"phi", "psi", "boundary"}
    return {name: remade(name) for name in names if any(map(callable, leaves(state[name])))}


def _function(text: str, argument: str) -> "str | _NotSaved":
    name = text.removeprefix("<callable ")
    return text if name == text else _NotSaved(argument, name.removesuffix(">"))


@dataclass(frozen=True)
class _NotSaved:
    """Stands for a callable of which the file has only the name."""

    argument: str
    __name__: str

    def __call__(self, *_: object) -> NoReturn:
        raise ProblemError(
            f"{self.argument} was the Python function {self.__name__!r}, and a file keeps only "
            f"its name; put it back with dataclasses.replace(problem, {self.argument}=...)"
        )
