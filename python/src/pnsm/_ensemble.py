"""The results of replicates, and of sweeps."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _plot
from ._errors import InputError, ResultWarning, unknown, warn
from ._files import Floats, map_array, read_info, read_samples, reading
from ._folder import Folder
from ._model import Quantity, StrPath
from ._space import Spatial

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLAN = "ensemble.json"


def open_ensemble(folder: StrPath) -> Ensemble | Sweep:
    """Opens a folder as whichever it is."""
    path = Path(folder).expanduser().resolve()
    if (path / _PLAN).exists() and read_info(path / _PLAN).get("parameters"):
        return Sweep(path)
    return Ensemble(path)


def _find_point(path: Path) -> tuple[Path, dict[str, Any], dict[str, Any]]:
    """Returns the file of the plan that a folder belongs to, that plan, and the folder's entry in it."""
    for file, folder in ((path / _PLAN, "."), (path.parent / _PLAN, path.name)):
        plan = read_info(file) if file.exists() else {}
        for point in plan.get("points", []):
            if point["folder"] == folder:
                return file, plan, point
    cause = "it holds the results of no run or ensemble" if path.exists() else "there is no such folder"
    raise InputError(file=str(path), cause=cause, fix="name a folder that pnsm run or pnsm ensemble wrote")


def _column_units(info: dict[str, Any]) -> dict[str, str]:
    """Returns the observations' units by their columns, which come last."""
    observations = reversed(info.get("observations", []))
    return {column: entry["unit"] for column, entry in zip(reversed(info["columns"]), observations, strict=False)}


def _unfinished(folder: Folder) -> InputError:
    if "shard" in folder.info:
        cause, fix = "a shard has no statistics of its own", "join the shards with the command pnsm merge"
    else:
        cause, fix = "it was unfinished when it was loaded", "finish it with pnsm.resume(folder), or load it again"
    return InputError(file=str(folder.path), cause=cause, fix=fix)


class Ensemble(Spatial):
    """Replicates of a model, or of one combination of a sweep.

    Its tables have the species' totals and then the observations. `amounts`, `in_region` and the
    like give means. `pnsm.run(ensemble, replicate=5)` repeats one replicate in full.
    """

    _frames_file = "voxel_mean.npy"

    values: dict[str, str]
    """The swept parameters' values, as they were written."""

    def __init__(self, folder: StrPath) -> None:
        path = Path(folder).expanduser().resolve()
        self._open(path, *_find_point(path))

    def _open(self, path: Path, file: Path, plan: dict[str, Any], point: dict[str, Any]) -> None:
        self.path = path
        self._info_file = file
        self.info = plan
        self._voxel_count = point["voxels"]
        self.values = dict(zip(plan.get("parameters", []), point.get("values", []), strict=True))
        # mean.csv is written last. While replicates are being added, the earlier results stay.
        self._written = self._stamp()

    def _stamp(self) -> int | None:
        file = self.path / "mean.csv"
        return file.stat().st_mtime_ns if file.exists() else None

    def _check_unchanged(self) -> None:
        if self._written is None:
            raise _unfinished(self)
        if self._stamp() != self._written:
            raise self._changed()

    def __repr__(self) -> str:
        values = "".join(f", {name} = {value}" for name, value in self.values.items())
        state = self._how + ("" if self.complete else ", unfinished")
        return f"<pnsm.Ensemble {self.name} in {self.path}: replicates {self.info['replicates']}{values}{state}>"

    @property
    def complete(self) -> bool:
        if self._written is None:
            return False
        return "kept" not in self.info or len(self._replicates) == int(self.info["replicates"])

    def _approximation(self) -> dict[str, Any] | None:
        if self.exact or self._written is None:
            return None
        self._check_unchanged()
        file = self.path / "approximation.json"  # the plan has that of all the combinations
        with reading(file):
            record: dict[str, Any] | None = json.loads(file.read_bytes())
        return record

    def _statistic(self, name: str) -> pd.DataFrame:
        self._check_unchanged()
        return read_samples(self.path / name, self.info["columns"])

    def _warn_of_flaws(self) -> None:
        self._warn_if_totals_are_rounded()
        if not self.complete:
            text = f"{self.path} has {len(self._replicates)} of its {self.info['replicates']} replicates so far"
            warn(text, ResultWarning)

    @cached_property
    def _mean(self) -> pd.DataFrame:
        return self._statistic("mean.csv")

    @cached_property
    def _replicates(self) -> Floats:
        self._check_unchanged()
        return map_array(self.path / "replicates.npy", self._mean.shape)

    @property
    def time(self) -> Floats:
        return np.array(self._mean.index, dtype=float)

    @cached_property
    def mean(self) -> pd.DataFrame:
        """The mean over replicates, indexed by time."""
        table = self._mean.copy()
        self._warn_of_flaws()
        return table

    @cached_property
    def sd(self) -> pd.DataFrame:
        """The standard deviation, with N − 1, indexed by time. It is NaN for one replicate, as by "mean"."""
        table = self._statistic("sd.csv")
        self._warn_of_flaws()
        return table

    @cached_property
    def replicates(self) -> Floats:
        """The memory-mapped [replicate, time, column], with the columns of `mean`."""
        array = self._replicates
        self._warn_of_flaws()
        return array

    @cached_property
    def table(self) -> pd.DataFrame:
        """`replicates` as a table, indexed by replicate and time."""
        rows = pd.MultiIndex.from_product([range(len(self.replicates)), self._mean.index], names=["replicate", "time"])
        return pd.DataFrame(np.array(self.replicates).reshape(len(rows), -1), index=rows, columns=self._mean.columns)

    @cached_property
    def voxel_mean(self) -> Floats:
        """The memory-mapped mean count [time, voxel, species]."""
        means = self._frames
        if self.info.get("version") == "0.1.0":
            self._warn_of_rounding("voxel_mean of version 0.1.0", "amounts(species) has the true levels")
        return means

    def plot(self, *names: str, ax: Axes | None = None) -> Axes:
        """Draws these columns, or all the totals, as a mean with a band of one standard deviation."""
        units = _column_units(self.info)
        return _plot.curves(self.mean, self.sd, names or [name for name in self.mean if name not in units], units, ax)


def _number(point: dict[str, Any], axis: int) -> float | None:
    if "numbers" in point:
        number: float | None = point["numbers"][axis]
        return number
    try:
        return float(point["values"][axis])  # version 0.1.0 stored only the text
    except ValueError:
        return None


class Sweep(Folder):
    """An Ensemble for each combination of some parameters: `sweep[0]`, `sweep.at(k=2)`, or a loop."""

    index: pd.DataFrame
    """Each combination's values: numbers in `units`, or text for a parameter such as a time course."""
    units: dict[str, str]
    """The unit of each swept parameter's numbers. It is empty if there is none."""

    def __init__(self, folder: StrPath) -> None:
        path = Path(folder).expanduser().resolve()
        super().__init__(path, path / _PLAN)
        names, points = self.info.get("parameters"), self.info["points"]
        if not names:
            raise InputError(file=str(path), cause="it sweeps no parameter", fix="open it with pnsm.load")
        self.units = dict(zip(names, self.info.get("units") or [""] * len(names), strict=True))
        columns: dict[str, list[Any]] = {}
        for axis, name in enumerate(names):
            numbers = [_number(point, axis) for point in points]
            if None in numbers:
                columns[name] = [point["values"][axis] for point in points]
                self.units[name] = ""
            else:
                columns[name] = np.array(numbers, dtype=float).tolist()
        self.index = pd.DataFrame(columns)
        self._points = [Ensemble.__new__(Ensemble) for _ in points]  # which share one reading of the plan
        for ensemble, point in zip(self._points, points, strict=True):
            ensemble._open(path / point["folder"], self._info_file, self.info, point)

    def __repr__(self) -> str:
        state = "" if self.complete else f", {sum(point.complete for point in self)} of them finished"
        over = ", ".join(self.units)
        return f"<pnsm.Sweep {self.name} in {self.path}: over {over}, combinations {len(self)}{self._how}{state}>"

    @property
    def complete(self) -> bool:
        return bool(self.info["complete"]) and "shard" not in self.info

    def __len__(self) -> int:
        return len(self._points)

    def __iter__(self) -> Iterator[Ensemble]:
        return iter(self._points)

    def __getitem__(self, combination: int) -> Ensemble:
        return self._points[combination]

    def at(self, /, **values: Quantity) -> Ensemble:
        """Returns the one combination with these values: numbers in `units`, or text as it was written."""
        rows = list(range(len(self)))
        for name, value in values.items():
            if name not in self.units:
                raise unknown("swept parameter", name, self.units)
            column = self.index[name].tolist()
            if isinstance(value, str) or isinstance(column[0], str):
                rows = [row for row in rows if self[row].values[name] == str(value)]
            else:
                rows = [row for row in rows if math.isclose(column[row], value)]
        if len(rows) != 1:
            cause = f"{len(rows)} combinations have {values}"
            choices = "; ".join(map(self._choices, self.units))
            raise InputError(file=str(self.path), cause=cause, fix=f"give each parameter one of its values: {choices}")
        return self[rows[0]]

    def _choices(self, name: str) -> str:
        """Lists a parameter's values with all their digits, and the unit that `at` takes them in."""
        values = ", ".join(map(repr, dict.fromkeys(self.index[name].tolist())))
        return f"{name} = {values}" + (f" (in {self.units[name]})" if self.units[name] else "")

    def _stack(self, table_of: Callable[[Ensemble], pd.DataFrame]) -> pd.DataFrame:
        rows = [row for row, point in enumerate(self) if point._written is not None]
        if not rows:
            raise _unfinished(self)
        if len(rows) < len(self):
            warn(f"{self.path} has only {len(rows)} of its {len(self)} combinations so far", ResultWarning)
        tables = [table_of(self[row]) for row in rows]
        stacked = pd.concat(tables)
        outer = self.index.loc[np.repeat(rows, [len(table) for table in tables])]
        levels = [outer[name].to_numpy() for name in outer.columns]
        levels += [stacked.index.get_level_values(level).to_numpy() for level in range(stacked.index.nlevels)]
        return stacked.set_axis(pd.MultiIndex.from_arrays(levels, names=[*outer.columns, *stacked.index.names]))

    @cached_property
    def mean(self) -> pd.DataFrame:
        """Every combination's mean, indexed by the parameters and time."""
        return self._stack(lambda point: point.mean)

    @cached_property
    def sd(self) -> pd.DataFrame:
        """Every combination's standard deviation, indexed as `mean` is."""
        return self._stack(lambda point: point.sd)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every replicate, indexed by the parameters, replicate and time."""
        return self._stack(lambda point: point.table)

    @cached_property
    def final(self) -> pd.DataFrame:
        """The mean at the last time, indexed by the parameters."""
        return self._stack(lambda point: point.mean.tail(1)).droplevel(-1)

    def plot(self, *names: str, ax: Axes | None = None) -> Axes:
        """Draws the last mean and standard deviation of these columns, or all totals, against the first parameter."""
        units = _column_units(self.info)
        spread = self._stack(lambda point: point.sd.tail(1)).droplevel(-1)
        chosen = names or [name for name in self.final if name not in units]
        return _plot.response(self.final, spread, chosen, units, self.units, ax)
