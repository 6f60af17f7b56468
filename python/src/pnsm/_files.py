"""Reads the files of a result folder, which may be growing or may have been cut off by a kill."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import InputError

Floats = NDArray[np.float64]

LATEST_FORMAT = 3


@contextmanager
def reading(file: Path) -> Iterator[None]:
    """Blames a file for what goes wrong."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, EOFError) as error:
        cause = f"cannot read it: {getattr(error, 'strerror', None) or error}"
        fix = "if the run was cut short, resume it; otherwise put the original back, or repeat it with pnsm.run(folder)"
        raise InputError(file=str(file), cause=cause, fix=fix) from None


def read_info(file: Path) -> dict[str, Any]:
    """Reads run.json or ensemble.json."""
    with reading(file):
        info = json.loads(file.read_bytes())
        if not isinstance(info, dict) or not isinstance(info.get("format"), int):
            raise ValueError("pnsm did not write it")
        if info["format"] > LATEST_FORMAT:
            cause = f"it has format {info['format']}, from pnsm {info.get('version')}"
            raise InputError(file=str(file), cause=cause, fix="install a later pnsm")
        missing = {"name", "complete", "seed", "until", "save", "species", "columns", "model"} - info.keys()
        if missing:
            raise ValueError(f"it lacks {', '.join(sorted(missing))}")
    return info


def _as_named(title: str) -> str:
    """Drops the apostrophe that keeps a spreadsheet from taking a name for a formula."""
    return re.sub(r"^'(?=\s*[=+@-])", "", title)


def read_samples(file: Path, columns: Sequence[str]) -> pd.DataFrame:
    """Reads a table with a row for each time. A last row without a line end is not whole."""
    with reading(file):
        header, ended, body = file.read_bytes().partition(b"\n")
        titles = next(csv.reader([header.decode("utf-8-sig")]))
        if ended and [_as_named(title) for title in titles[1:]] != [_as_named(name) for name in columns]:
            raise ValueError(f"its columns are not time, {', '.join(columns)}")
        body = body[: body.rfind(b"\n") + 1]
        rows = np.loadtxt(io.BytesIO(body), delimiter=",", ndmin=2) if body else np.empty((0, len(columns) + 1))
        if np.any(np.diff(rows[:, 0]) <= 0):
            raise ValueError("its times do not rise")
        return pd.DataFrame(rows[:, 1:], index=pd.Index(rows[:, 0], name="time"), columns=list(columns))


def read_voxels(file: Path, count: int) -> pd.DataFrame:
    """Reads voxels.csv. A graph's vertices may have names such as NA."""
    with reading(file):
        options: dict[str, Any] = {"index_col": 0, "keep_default_na": False, "float_precision": "round_trip"}
        table: pd.DataFrame = pd.read_csv(file, **options)
        if not np.array_equal(table.index, np.arange(count)):
            raise ValueError(f"its rows are not the voxels 0 to {count - 1}")
        names = [title for title in table.columns[-1:] if re.fullmatch("(vertex )*name", title)]
        table = table.astype({title: float for title in table.columns if title not in names})
        for title in names:
            table[title] = pd.read_csv(file, usecols=[title], dtype=str, keep_default_na=False)[title].map(_as_named)
        return table.rename(columns=_as_named)


def map_array(file: Path, axes: tuple[int, ...], rows: int | None = None) -> NDArray[Any]:
    """Maps the first rows of an array into memory, to read only. Its other axes must be these."""
    with reading(file):
        array: NDArray[Any] = np.load(file, mmap_mode="r")
        if array.shape[1:] != axes or len(array) < (rows or 0):
            raise ValueError(f"its shape is {array.shape}, and not {(rows or len(array), *axes)}")
        return array[:rows]
