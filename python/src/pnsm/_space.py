"""Amounts in voxels and regions, for a run's counts and an ensemble's means alike."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _plot
from ._errors import Error, InputError, ResultWarning, unknown, warn
from ._files import Floats, map_array, read_voxels
from ._folder import Folder
from ._layout import Layout, may_have_clamps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Axis = Literal["x", "y", "z"]
Samples = slice | int

_MOLAR = 6.02214076e8  # molecules per µm³
_PREFIXES = {"M": 1, "mM": 1e-3, "uM": 1e-6, "µM": 1e-6, "μM": 1e-6, "nM": 1e-9, "pM": 1e-12}
_BLOCK = 1 << 22  # values to hold at once while summing, since the counts may not fit in memory
MOST_SLABS = 200  # of a mesh, unless more are asked for


def _scale(unit: str, dimension: int, what: str) -> float:
    """Returns the molecules per µm^dimension that 1 of a unit stands for."""
    if unit == "density":
        return 1.0
    if unit not in _PREFIXES:
        raise unknown("unit", unit, ["density", "M", "mM", "uM", "nM", "pM"])
    if dimension != 3:
        raise InputError(cause=f"{what} has no volume, so {unit} does not apply", fix='use unit="density"')
    return _MOLAR * _PREFIXES[unit]


class Spatial(Folder):
    """Results with an amount of each species in each voxel at each time.

    A `unit` is "density", for molecules per µm³, µm² or µm of the species' own region, or a molar one
    such as "uM".
    """

    _voxel_count: int
    _frames_file: str

    @property
    @abstractmethod
    def time(self) -> Floats:
        """The times of the samples, in seconds."""

    @cached_property
    def voxels(self) -> pd.DataFrame:
        """Each voxel's centre `x`, `y` and `z`, its `size`, and its share of each region."""
        self._check_unchanged()
        return read_voxels(self.path / "voxels.csv", self._voxel_count)

    @cached_property
    def regions(self) -> pd.DataFrame:
        """Each region's `dimension`, `size` and number of `voxels`."""
        regions = self._layout.regions
        rows = [(part.dimension, part.shares.sum(), len(part.voxels)) for part in regions.values()]
        return pd.DataFrame(rows, index=pd.Index(list(regions), name="region"), columns=["dimension", "size", "voxels"])

    @cached_property
    def _frames(self) -> NDArray[Any]:
        if self.info["save"] == "totals":
            cause = "only totals and observations were saved"
            raise InputError(file=str(self.path), cause=cause, fix='run it again with save="counts"')
        samples = len(self.time)
        self._check_unchanged()
        return map_array(self.path / self._frames_file, (self._voxel_count, len(self.species)), samples)

    @cached_property
    def _layout(self) -> Layout:
        self._check_unchanged()
        return Layout(self.path)

    def _warn_of_rounding(self, what: str, instead: str) -> None:
        """Warns if clamps hold fractions of a molecule, which `what` has rounded."""
        if not may_have_clamps(self._info_file.parent, self.info["model"]):
            return
        try:
            names = ", ".join(self.species[s] for s in np.unique(self._layout.held_species))
        except Error as error:
            warn(f"{what} rounds the levels of any clamps, and the model cannot be read: {error}", ResultWarning)
            return
        if names:
            warn(f"{what} rounds the clamped level of {names} in each voxel; {instead}", ResultWarning)

    def _warn_if_totals_are_rounded(self) -> None:
        if self.info.get("version") == "0.1.0":
            self._warn_of_rounding("version 0.1.0 wrote these totals, and", "repeat it with pnsm.run(folder)")

    def _index(self, species: str) -> int:
        if species in self.species:
            return self.species.index(species)
        if species in self.info.get("model_species", []):
            raise InputError(cause=f"{species} was not saved in each voxel", fix="add it to save_species")
        raise unknown("species", species, self.species)

    def _row(self, sample: int) -> int:
        count = len(self.time)
        if not -count <= sample < count:
            raise InputError(cause=f"there is no sample {sample} among {count}", fix="give a place in .time")
        return sample % count

    def amounts(self, species: str, samples: Samples = slice(None)) -> Floats:
        """Returns a species' molecules as [time, voxel], with the clamps' true levels, in memory.

        `samples` takes only some times. One sample's number, such as -1 for the last, gives [voxel].
        """
        s = self._index(species)
        if isinstance(samples, Integral):
            row = self._row(int(samples))
            return np.asarray(self.amounts(species, slice(row, row + 1))[0])
        if isinstance(samples, float | str):
            cause = f"samples counts the samples from 0, and {samples!r} is no such number"
            raise InputError(cause=cause, fix="give a place in .time, such as -1 for the last, or a slice")
        amounts = np.array(self._frames[samples, :, s], dtype=float)
        if self.method == "mean":  # which rounds nothing
            return amounts
        if "_layout" not in vars(self) and not may_have_clamps(self._info_file.parent, self.info["model"]):
            return amounts
        layout = self._layout
        held = layout.held_species == s
        levels = layout.levels[: len(self.time)][samples][:, held]
        stored = amounts[:, layout.held_voxels[held]]
        # A level counts only where it rounds to what was saved, as in pnsm's own reports.
        amounts[:, layout.held_voxels[held]] = np.where(np.floor(levels + 0.5) == stored, levels, stored)
        return amounts

    def _blocks(self) -> list[slice]:
        step = max(1, _BLOCK // self._voxel_count)
        return [slice(start, start + step) for start in range(0, max(1, len(self.time)), step)]

    def _measure(self, species: str, unit: str) -> Floats:
        """Returns the molecules in each voxel at a concentration of 1."""
        self._index(species)
        self._check_sized()
        home = self._layout.homes[species]
        measure = home.dense(self._voxel_count)
        measure *= _scale(unit, home.dimension, f"the region of {species}")
        return measure

    def _check_sized(self) -> None:
        if not self._layout.sized:
            raise InputError(cause="an SBML model without a mesh has no concentration in space", fix="use its counts")

    def concentration(self, species: str, unit: str = "density", samples: Samples = slice(None)) -> Floats:
        """Returns [time, voxel], over each voxel's share of the species' region, and NaN outside that."""
        measure = self._measure(species, unit)
        amounts = self.amounts(species, samples)
        amounts /= np.where(measure > 0, measure, np.nan)
        return amounts

    def _region_name(self, region: object) -> str:
        """Returns the stored name of a region. An interface is the same from either side."""
        if not isinstance(region, str | Integral):
            cause = f"{region!r} is not the name of one region"
            raise InputError(cause=cause, fix="take each by itself, or name their union with add_region")
        for name in (str(region), "|".join(reversed(str(region).split("|")))):
            if name in self._layout.regions:
                return name
        raise unknown("region", region, self._layout.regions)

    def in_region(self, region: str, unit: str = "count") -> pd.DataFrame:
        """Returns each saved species that lives in a region, over time, as [[observe]] would give it.

        A voxel that lies partly in the region counts in proportion. A concentration is over the part
        of the region where the species lives, but a membrane's species in a molar unit is over all of it.
        """
        layout = self._layout
        region = self._region_name(region)
        whole = layout.regions[region]
        columns = {}
        for species, overlaps in layout.overlaps.items():
            if region not in overlaps:
                continue
            part = overlaps[region]
            weights = np.minimum(1, part.shares / layout.homes[species].dense(self._voxel_count)[part.voxels])
            if unit != "count":
                self._check_sized()
                over = part if unit == "density" or part.dimension == 3 else whole
                weights /= over.shares.sum() * _scale(unit, over.dimension, region)
            sums = [self.amounts(species, block)[:, part.voxels] @ weights for block in self._blocks()]
            columns[species] = np.concatenate(sums)
        return pd.DataFrame(columns, index=pd.Index(self.time, name="time"))

    def kymograph(
        self, species: str, unit: str = "density", *, axis: Axis | None = None, slabs: int | None = None
    ) -> pd.DataFrame:
        """Returns the concentration in slabs across an axis, by default the longest.

        Rows are times, and columns the slabs' centres in µm. A voxel belongs to the slab that has its
        centre, and slabs where the species does not live are left out. A lattice's slabs are its layers.
        """
        measure = self._measure(species, unit)
        name = self._axis(axis)
        inside = np.flatnonzero(measure)
        position = self._slab_centres(species, name, slabs)[inside]
        return self._over_slabs(lambda block: self.amounts(species, block), measure, inside, position, name)

    def _axis(self, axis: Axis | None) -> str:
        centres = self.voxels[["x", "y", "z"]]
        name = "xyz"[int(np.ptp(centres.to_numpy(), axis=0).argmax())] if axis is None else axis
        if name not in centres:
            raise unknown("axis", name, "xyz")
        return name

    def _over_slabs(
        self, read: Callable[[slice], Floats], measure: Floats, inside: NDArray[np.intp], position: Floats, axis: str
    ) -> pd.DataFrame:
        """Sums what `read` gives over the voxels `inside` that have one position, and divides by their measure."""
        order = np.argsort(position, kind="stable")
        middles, starts = np.unique(position[order], return_index=True)
        voxels = inside[order]
        sums = [np.add.reduceat(read(block)[:, voxels], starts, axis=1) for block in self._blocks()]
        values = np.concatenate(sums) / np.add.reduceat(measure[voxels], starts)
        return pd.DataFrame(values, index=pd.Index(self.time, name="time"), columns=pd.Index(middles, name=axis))

    @staticmethod
    def _check_slabs(slabs: int | None) -> None:
        if slabs is not None and not (isinstance(slabs, Integral) and slabs >= 1):
            raise InputError(cause=f"{slabs!r} is not a number of slabs", fix="give a whole number from 1")

    def _slab_centres(self, species: str, axis: str, slabs: int | None) -> Floats:
        """Returns the centre of each voxel's slab, or NaN for a voxel beyond the slabs."""
        position = np.asarray(self.voxels[axis], dtype=float)
        if slabs is None and self._layout.lattice is not None:
            return position
        self._check_slabs(slabs)
        own = position[self._layout.homes[species].voxels]
        edges = np.histogram_bin_edges(own, self._slab_count(species, own) if slabs is None else slabs)
        centres = ((edges[:-1] + edges[1:]) / 2)[np.digitize(position, edges[1:-1])]
        return np.where((edges[0] <= position) & (position <= edges[-1]), centres, np.nan)

    def _with_gaps(self, table: pd.DataFrame, species: str, slabs: int | None) -> pd.DataFrame:
        """Adds columns of NaN where a kymograph's species does not live, lest its neighbours be drawn over them.

        A slab of a mesh that has no voxel's centre is no gap: the voxels there are only larger than it.
        """
        axis = str(table.columns.name)
        centres = self._slab_centres(species, axis, slabs)
        centres = np.unique(centres[~np.isnan(centres)])
        if slabs is None and self._layout.lattice is not None and len(centres) > 1:
            # Between two cells of an image, whole layers have no voxel.
            steps = np.diff(centres)
            width = steps.min()
            gaps = np.flatnonzero(steps > 1.5 * width)
            wide = np.flatnonzero(steps > 2.5 * width)
            centres = np.sort(np.concatenate([centres, centres[gaps] + width, centres[wide + 1] - width]))
        return table.reindex(columns=pd.Index(centres, name=axis))

    def _slab_count(self, species: str, position: Floats) -> int:
        """Makes slabs about one voxel thick."""
        home = self._layout.homes[species]
        if home.dimension == 0:
            return min(len(position), MOST_SLABS)
        return int(np.clip(np.ptp(position) / home.shares.mean() ** (1 / home.dimension), 1, MOST_SLABS))

    def on_lattice(self, values: ArrayLike) -> Floats:
        """Lays a last axis of voxels out as [z, y, x], [y, x] or [x], with NaN where a cell is no voxel."""
        array, layout = np.asarray(values), self._layout
        if layout.lattice is None:
            raise InputError(cause="the mesh is no lattice", fix="take the voxels' centres from .voxels")
        if array.shape[-1:] != (self._voxel_count,):
            cause = f"the shape {array.shape} does not end in the {self._voxel_count} voxels"
            raise InputError(cause=cause, fix="give one species, as from amounts() or concentration()")
        box = np.full((*array.shape[:-1], int(np.prod(layout.lattice))), np.nan)
        box[..., layout.cells] = array
        return box.reshape(*array.shape[:-1], *reversed(layout.lattice))

    def plot_kymograph(
        self,
        species: str,
        unit: str = "density",
        *,
        axis: Axis | None = None,
        slabs: int | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draws `kymograph`, with time from left to right. It is blank where the species does not live."""
        table = self._with_gaps(self.kymograph(species, unit, axis=axis, slabs=slabs), species, slabs)
        per = ("per voxel", "per µm", "per µm²", "per µm³")[self._layout.homes[species].dimension]
        return _plot.kymograph(table, f"{species} ({per if unit == 'density' else unit})", ax)
