"""What runs, ensembles and sweeps have in common."""

import html
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._errors import Error, InputError
from ._files import read_info
from ._process import call

# What decides the samples. The other keys change when a run is resumed or extended.
_IDENTITY = ("name", "seed", "replicate", "every", "times", "save", "model", "parameters", "tolerance", "step")


def _identity(info: dict[str, Any]) -> list[object]:
    points = [point.get("values") for point in info.get("points", [])]
    return [info.get("method", "nsm"), points, *(info.get(key) for key in _IDENTITY)]


@dataclass(frozen=True)
class Approximation:
    """How a result departs from the process that its model states."""

    why: tuple[str, ...]
    """A clause for each cause."""
    tolerance: float | None
    step: float | None
    """In seconds, if it was fixed."""
    steps: int
    error_estimate: float
    """The largest relative error of a step. An ensemble has its worst replicate's, as it has of `steps`."""
    warnings: tuple[str, ...]


class Folder(ABC):
    """A result folder as it was when it was loaded. It stands wherever a path does."""

    path: Path
    info: dict[str, Any]
    """The content of run.json or ensemble.json."""

    def __init__(self, path: Path, info_file: Path) -> None:
        self.path = path
        self._info_file = info_file
        self.info = read_info(info_file)

    def __fspath__(self) -> str:
        return str(self.path)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles only the path, so that a pool's workers can return results cheaply."""
        return type(self), (self.path,)

    @property
    @abstractmethod
    def complete(self) -> bool:
        """Whether all that was asked for has been simulated."""

    @property
    def name(self) -> str:
        """The model's name."""
        return str(self.info["name"])

    @property
    def seed(self) -> int:
        """The seed, whether given or drawn."""
        return int(self.info["seed"])

    @property
    def method(self) -> str:
        """The method that simulated it, which is never "auto". It is "mixed" if that chose several for a sweep."""
        return str(self.info.get("method", "nsm"))

    @property
    def exact(self) -> bool:
        """Whether it samples the master equation itself, with no error from a step."""
        return bool(self.info.get("exact", True))

    @property
    def approximation(self) -> Approximation | None:
        """Why it is not exact, and by how much. It is None if it is, and for an unfinished ensemble."""
        record = self._approximation()
        if record is None:
            return None
        return Approximation(
            why=tuple(record["why"]),
            tolerance=record.get("tolerance"),
            step=record.get("step"),
            steps=record.get("steps", 0),
            error_estimate=record["error_estimate"],
            warnings=tuple(record.get("warnings", ())),
        )

    def _approximation(self) -> dict[str, Any] | None:
        return self.info.get("approximation")

    @property
    def _how(self) -> str:
        """What repr says of a result that is not exact."""
        return "" if self.exact else f", approximate, by {self.method}"

    @property
    def species(self) -> list[str]:
        """The species that are saved in each voxel, in the order of the arrays' last axis."""
        return list(self.info["species"])

    @property
    def observation_units(self) -> dict[str, str]:
        """The unit of each observation: "count", or as the model spells it."""
        return {entry["name"]: entry["unit"] for entry in self.info.get("observations", [])}

    def _check_unchanged(self) -> None:
        """Refuses to read on in a folder that now has other results, as when a notebook's cell is run again."""
        if _identity(read_info(self._info_file)) != _identity(self.info):
            raise self._changed()

    def _changed(self) -> InputError:
        cause = "its results have changed since they were loaded"
        return InputError(file=str(self.path), cause=cause, fix="load it again, or give each run its own out")

    def report(self) -> Path:
        """Returns the path of report.html, which is drawn first if it is missing or the run is unfinished."""
        self._check_unchanged()
        file = self.path / "report.html"
        if not (self.complete and file.exists()):
            call(["report", str(self.path), "--progress=json"])
        return file

    def _repr_html_(self) -> str | None:
        """Shows the report in a notebook. It is embedded, since a server may not reach the folder."""
        try:
            page = self.report().read_text(encoding="utf-8")
        except (Error, OSError):
            return None  # the notebook shows repr() instead
        # As high as the mesh view with its controls for the cut and the time.
        style = "width: 100%; height: 880px; border: 0; resize: vertical"
        frame = f'<iframe title="Report" sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
        return f"<div><code>{html.escape(repr(self))}</code>{frame}</div>"
