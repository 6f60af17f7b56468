"""One run's results."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _plot
from ._errors import InputError
from ._files import Floats, map_array, read_samples, reading
from ._model import StrPath
from ._space import MOST_SLABS, Axis, Spatial

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(Spatial):
    """A run, with the samples that it had when it was loaded. In a notebook it shows its report."""

    _frames_file = "counts.npy"

    def __init__(self, folder: StrPath) -> None:
        path = Path(folder).expanduser().resolve()
        super().__init__(path, path / "run.json")
        self._voxel_count = self.info["voxels"]
        # totals.csv is written last, so the other files have at least its samples.
        self._totals = self._table("totals.csv", self.info["columns"], self.info["samples"] if self.complete else 0)
        self._observed = pd.DataFrame(index=self._totals.index)
        if self.observation_units:
            table = self._table("observed.csv", list(self.observation_units), len(self._totals))
            self._observed = table.iloc[: len(self._totals)]

    def _table(self, name: str, columns: list[str], least: int) -> pd.DataFrame:
        file = self.path / name
        if not self.complete and least == 0 and not file.exists():
            return pd.DataFrame(index=pd.Index([], name="time", dtype=float), columns=columns, dtype=float)
        table = read_samples(file, columns)
        with reading(file):
            if len(table) < least:
                raise ValueError(f"it has {len(table)} whole rows of samples, and not {least}")
        return table

    def __repr__(self) -> str:
        reached = self.time[-1] if len(self.time) else 0
        state = "" if self.complete else f" of {self.info['until']:g} s, unfinished"
        state += ", failed" if self.info.get("error") else ""
        seed = "" if self.method == "mean" else f"seed {self.seed}, "
        return f"<pnsm.Result {self.name} in {self.path}: {seed}to {reached:g} s{state}{self._how}>"

    def _check_unchanged(self) -> None:
        super()._check_unchanged()
        # Extending a run replaces a last sample that was off the grid.
        now = self._table("totals.csv", self.info["columns"], 0).index
        if not np.array_equal(now[: len(self.time)], self.time):
            raise self._changed()

    @property
    def complete(self) -> bool:
        return bool(self.info["complete"])

    @property
    def digest(self) -> str:
        """A hash of the last state. Runs with one model, method and seed have the same."""
        return str(self.info["digest"])

    @property
    def time(self) -> Floats:
        return np.array(self._totals.index, dtype=float)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Each species' molecules in the whole mesh, indexed by time."""
        self._warn_if_totals_are_rounded()
        return self._totals.copy()

    @property
    def observed(self) -> pd.DataFrame:
        """Each [[observe]] of the model, indexed by time."""
        return self._observed

    @cached_property
    def counts(self) -> NDArray[Any]:
        """The memory-mapped [time, voxel, species], in float64 for the method "mean" and otherwise in int32.

        It warns if it has rounded a clamp's level: see `amounts`.
        """
        counts = self._frames
        if counts.dtype.kind != "f":
            self._warn_of_rounding("counts", "amounts(species) has the true levels")
        return counts

    @cached_property
    def voltage(self) -> Floats:
        """The memory-mapped potential [time, voxel], in mV, with NaN outside the conductor."""
        if not self.info.get("voltage"):
            fix = 'give the model a [voltage], and run it with save="counts"'
            raise InputError(file=str(self.path), cause="the run has saved no potential", fix=fix)
        self._check_unchanged()
        return map_array(self.path / "voltage.npy", (self._voxel_count,), len(self.time))

    def voltage_near(self, *point: float) -> pd.Series[float]:
        """Returns the mV over time in the conductor's voxel that is nearest to a point (x, y, z) in µm."""
        if not 1 <= len(point) <= 3:
            raise InputError(cause=f"{point!r} is no point", fix="give x, and y and z if the mesh has them")
        inside = self._conductor()
        away = self.voxels[["x", "y", "z"][: len(point)]].to_numpy()[inside] - point
        voxel = inside[np.argmin((away**2).sum(axis=1))]
        return pd.Series(np.array(self.voltage[:, voxel]), index=self._totals.index, name=f"voxel {voxel}")

    def _conductor(self) -> NDArray[np.intp]:
        if not len(self.voltage):
            raise InputError(cause="the run has saved no sample yet", fix="wait and load it again, or resume it")
        return np.flatnonzero(~np.isnan(self.voltage[0]))

    def voltage_kymograph(self, *, axis: Axis | None = None, slabs: int | None = None) -> pd.DataFrame:
        """Returns the mean mV in slabs across an axis, by default the longest, as `kymograph` lays them out."""
        inside, name = self._conductor(), self._axis(axis)
        position = self.voxels[name].to_numpy()[inside]
        self._check_slabs(slabs)
        if slabs is None and len(np.unique(position)) > MOST_SLABS:
            slabs = MOST_SLABS
        if slabs is not None:
            edges = np.histogram_bin_edges(position, slabs)
            position = ((edges[:-1] + edges[1:]) / 2)[np.digitize(position, edges[1:-1])]
        sizes = self.voxels["size"].to_numpy()
        return self._over_slabs(lambda block: self.voltage[block] * sizes, sizes, inside, position, name)

    def plot_voltage(self, *, axis: Axis | None = None, slabs: int | None = None, ax: Axes | None = None) -> Axes:
        """Draws `voltage_kymograph`, with time from left to right."""
        return _plot.kymograph(self.voltage_kymograph(axis=axis, slabs=slabs), "potential (mV)", ax, "magma")

    def plot(self, *names: str, ax: Axes | None = None) -> Axes:
        """Draws these species' totals or these observations over time, or by default all the totals."""
        observed = self.observed.rename(columns=lambda name: f"observed {name}" if name in self.totals else name)
        units = dict(zip(observed.columns, self.observation_units.values(), strict=True))
        return _plot.curves(
            self.totals.join(observed), None, names or list(self.totals.columns) or list(observed), units, ax
        )
