"""Stochastic reaction and diffusion on meshes.

    result = pnsm.run(pnsm.example("mincde"), seed=1, method="auto")
    result.totals

The pnsm program does the simulating, the units and the checks. This package starts it and reads
what it writes. Bare numbers are in µm, seconds and molecules.
"""

from importlib import metadata

from ._commands import Check, check, ensemble, example, load, resume, run
from ._ensemble import Ensemble, Sweep
from ._errors import Error, InputError, Interrupted, ModelWarning, ResultWarning, RunError
from ._folder import Approximation
from ._model import Model
from ._process import program
from ._progress import Progress
from ._result import Result

try:
    __version__ = metadata.version("pnsm")
except metadata.PackageNotFoundError:  # imported from a clone
    __version__ = "unknown"

__all__ = [
    "Approximation",
    "Check",
    "Ensemble",
    "Error",
    "InputError",
    "Interrupted",
    "Model",
    "ModelWarning",
    "Progress",
    "Result",
    "ResultWarning",
    "RunError",
    "Sweep",
    "check",
    "ensemble",
    "example",
    "load",
    "program",
    "resume",
    "run",
]
