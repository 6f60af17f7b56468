"""Quick looks, with matplotlib if it is installed."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ._errors import InputError, unknown
from ._files import Floats

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_LOG_RATIO = 30  # of the largest parameter value to the smallest, from which a logarithmic axis may suit


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("plots need matplotlib\n  fix: pip install matplotlib", name="matplotlib") from error
    return plt.subplots(layout="constrained")[1]


def _plain(text: object) -> str:
    """Keeps matplotlib from reading a name as mathematics."""
    return str(text).replace("$", r"\$")


def _labels(table: pd.DataFrame, names: Sequence[Hashable], units: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    """Returns the y axis's label, and each column's. The columns have their units if those differ."""
    each = {}
    listed = [name for item in names for name in (item if isinstance(item, list | tuple | pd.Index) else [item])]
    for name in map(str, listed):
        if name not in table:
            raise unknown("species or observation", name, table.columns)
        each[name] = "molecules" if units.get(name, "count") == "count" else units[name]
    if len(set(each.values())) == 1:
        return next(iter(each.values())), {name: name for name in each}
    return "", {name: name if name.endswith(f"({unit})") else f"{name} ({unit})" for name, unit in each.items()}


def _finish(ax: Axes, x: str, y: str, drawn: list[Artist]) -> Axes:
    ax.set(xlabel=_plain(x), ylabel=_plain(y))
    # Earlier curves on these axes stay in the legend. Ours are listed even if a name starts with _.
    handles = list(dict.fromkeys([*ax.get_legend_handles_labels()[0], *drawn]))
    ax.legend(handles, [f" {handle.get_label()}" for handle in handles])
    return ax


def curves(
    values: pd.DataFrame, sd: pd.DataFrame | None, names: Sequence[Hashable], units: Mapping[str, str], ax: Axes | None
) -> Axes:
    """Draws columns over time."""
    y, labels = _labels(values, names, units)
    ax = _axes(ax)
    time = values.index.to_numpy()
    drawn: list[Artist] = []
    for name, label in labels.items():
        mean = values[name].to_numpy()
        (line,) = ax.plot(time, mean, label=_plain(label))
        drawn.append(line)
        if sd is not None:
            spread = sd[name].to_numpy()
            ax.fill_between(time, mean - spread, mean + spread, color=line.get_color(), alpha=0.2, linewidth=0)
    return _finish(ax, "time (s)", y, drawn)


def _suits_log(values: Floats) -> bool:
    """Reports whether sorted values lie more evenly on a logarithmic axis."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < _LOG_RATIO * values[0]:
        return False
    linear, logarithmic = np.diff(values), np.diff(np.log(values))
    return bool(logarithmic.std() / logarithmic.mean() < linear.std() / linear.mean())


def response(
    means: pd.DataFrame,
    sd: pd.DataFrame,
    names: Sequence[Hashable],
    units: Mapping[str, str],
    parameters: Mapping[str, str],
    ax: Axes | None,
) -> Axes:
    """Draws columns against the first parameter, with a curve for each combination of the others."""
    y, labels = _labels(means, names, units)
    ax = _axes(ax)
    first, *others = parameters
    x = means.index.get_level_values(0).to_numpy()
    numeric = x.dtype.kind == "f"
    groups: dict[str, list[int]] = {}
    for row in np.argsort(x, kind="stable").tolist() if numeric else range(len(x)):
        values = zip(others, means.index[row][1:] if others else (), strict=True)
        setting = "".join(f", {name} = {value} {parameters[name]}".rstrip() for name, value in values)
        groups.setdefault(setting, []).append(row)
    drawn: list[Artist] = []
    for name, label in labels.items():
        for setting, rows in groups.items():
            mean, spread = means[name].to_numpy()[rows], sd[name].to_numpy()[rows]
            (line,) = ax.plot(x[rows], mean, marker="o", label=_plain(label + setting))
            ax.vlines(x[rows], mean - spread, mean + spread, colors=line.get_color())
            drawn.append(line)
    if numeric and _suits_log(np.unique(x)):
        ax.set_xscale("log")
    return _finish(ax, f"{first} ({parameters[first]})" if parameters[first] else first, y, drawn)


def kymograph(table: pd.DataFrame, label: str, ax: Axes | None, colours: str | None = None) -> Axes:
    """Draws a table of times and positions."""
    if table.empty:
        raise InputError(cause="the run has saved no sample yet", fix="wait and load it again, or resume it")
    ax = _axes(ax)
    time, position = table.index.to_numpy(), table.columns.to_numpy()
    picture = ax.pcolormesh(time, position, table.to_numpy().T, shading="nearest", cmap=colours)
    picture.set_rasterized(True)
    ax.figure.colorbar(picture, ax=ax, label=_plain(label))
    ax.set(xlabel="time (s)", ylabel=f"{table.columns.name} (µm)")
    return ax
