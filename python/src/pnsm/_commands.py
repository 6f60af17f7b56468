"""The commands of the pnsm program, as functions."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, overload

from ._ensemble import Ensemble, Sweep, open_ensemble
from ._errors import Error, InputError
from ._model import Model, Quantity, StrPath
from ._process import call
from ._progress import Listener, listener
from ._result import Result

Method = Literal["nsm", "paths", "split", "mean", "auto"] | str
Threads = int | Literal["auto"]
Save = Literal["counts", "totals"]
Axes = Mapping[str, str | Iterable[Quantity | StrPath]]


def _word(value: object) -> str:
    if isinstance(value, os.PathLike):
        return str(os.path.expanduser(value))
    return str(value.item() if hasattr(value, "item") else value)  # all the digits of NumPy's numbers


def _flags(**options: object) -> list[str]:
    """Spells arguments as flags. Each is one word, so that no value is taken for a flag."""
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, Mapping):
            flags += [f"{flag}={key}={_word(item)}" for key, item in value.items()]
        elif value is True:
            flags.append(flag)
        elif value is not None and value is not False:
            flags.append(f"{flag}={_word(value)}")
    return flags


def _path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)


def _operand(path: StrPath) -> str:
    word = os.path.expanduser(path)
    return os.path.join(os.curdir, word) if word.startswith("-") else word


def _interval(seconds: float | str | None) -> str | None:
    return seconds if seconds is None or isinstance(seconds, str) else f"{seconds:f}s"


@contextmanager
def _file_of(model: Model | StrPath) -> Iterator[tuple[str, str]]:
    """Gives a model's path, and what messages should call it."""
    if not isinstance(model, Model):
        yield _operand(model), _operand(model)
        return
    with tempfile.TemporaryDirectory(prefix="pnsm-") as folder:
        file = model._stage(Path(folder))
        label = f"<Model {file.stem}>"
        try:
            yield str(file), label
        except Error as error:
            # The user has no file in which to look the line up.
            lines = str(model).split("\n")
            if error.file == label and 0 < error.line <= len(lines):
                error.args = (f"{error}\n  line {error.line} of print(model): {lines[error.line - 1]}",)
            raise


def _simulate(command: str, model: Model | StrPath, flags: list[str], progress: bool | Listener | None) -> Path:
    with _file_of(model) as (file, label), listener(progress) as show:
        arguments = [command, file, "--json", "--progress=json", "--stop-with-stdin", *flags]
        summary = call(arguments, progress=show, reword=lambda text: text.replace(file, label))
    return Path(json.loads(summary)["results"])


def run(
    model: Model | StrPath,
    *,
    seed: int | None = None,
    until: Quantity | None = None,
    every: Quantity | None = None,
    set: Mapping[str, Quantity | StrPath] | None = None,
    out: StrPath | None = None,
    force: bool = False,
    method: Method | None = None,
    tolerance: float | None = None,
    step: Quantity | None = None,
    replicate: int | None = None,
    mesh: StrPath | None = None,
    volume: Quantity | None = None,
    save: Save | None = None,
    threads: Threads | None = None,
    checkpoint_every: float | str | None = None,
    progress: bool | Listener | None = None,
    **options: object,
) -> Result:
    """Simulates a Model, a model file or an SBML file, or repeats a result.

    The arguments are the flags of `pnsm run`, and any further one is passed on as a flag. The
    results go to the folder `out`, or to a fresh one, and `force` replaces earlier results there.
    The approximate methods "split" and "mean" aim at a relative `tolerance`, or "split" takes a `step`.
    `progress` is True, False or a function of a Progress; by default a long run shows it in a
    terminal or a notebook. Ctrl-C saves a checkpoint and raises Interrupted.
    """
    flags = _flags(seed=seed, until=until, every=every, set=set, mesh=_path(mesh), volume=volume, method=method)
    flags += _flags(out=_path(out), force=force, replicate=replicate, save=save, threads=threads)
    flags += _flags(tolerance=tolerance, step=step, checkpoint_every=_interval(checkpoint_every), **options)
    return Result(_simulate("run", model, flags, progress))


@overload
def ensemble(model: Model | StrPath, replicates: int, *, sweep: None = None, **options: Any) -> Ensemble: ...
@overload
def ensemble(model: Model | StrPath, replicates: int | None = None, *, sweep: Axes, **options: Any) -> Sweep: ...
def ensemble(
    model: Model | StrPath,
    replicates: int | None = None,
    *,
    sweep: Axes | None = None,
    seed: int | None = None,
    until: Quantity | None = None,
    every: Quantity | None = None,
    set: Mapping[str, Quantity | StrPath] | None = None,
    out: StrPath | None = None,
    force: bool = False,
    method: Method | None = None,
    tolerance: float | None = None,
    step: Quantity | None = None,
    mesh: StrPath | None = None,
    volume: Quantity | None = None,
    save: Save | None = None,
    threads: Threads | None = None,
    checkpoint_every: float | str | None = None,
    progress: bool | Listener | None = None,
    **options: object,
) -> Ensemble | Sweep:
    """Runs replicates, one on each core, and returns an Ensemble, or a Sweep if `sweep` is given.

    `sweep` maps parameters to lists of values, or to ranges such as "1 nM..1 uM:7:log". The other
    arguments are those of `run`. The same call with the same `out` carries on after Ctrl-C.
    The method "mean" has no noise, so it takes a sweep and no replicates.
    """
    if sweep is not None and not hasattr(sweep, "items"):
        fix = 'write it as sweep={"k": [1, 2, 5]} or sweep={"k": "0.1..10:3:log"}'
        raise InputError(key="sweep", cause=f"{sweep!r} is not a dictionary of parameters", fix=fix)
    axes = {
        name: ",".join(map(_word, values)) if isinstance(values, Iterable) and not isinstance(values, str) else values
        for name, values in (sweep or {}).items()
    }
    flags = _flags(seed=seed, until=until, every=every, set=set, mesh=_path(mesh), volume=volume, method=method)
    flags += _flags(replicates=replicates, sweep=axes, out=_path(out), force=force, save=save, threads=threads)
    flags += _flags(tolerance=tolerance, step=step, checkpoint_every=_interval(checkpoint_every), **options)
    return open_ensemble(_simulate("ensemble", model, flags, progress))


def resume(
    folder: StrPath,
    *,
    until: Quantity | None = None,
    replicates: int | None = None,
    threads: Threads | None = None,
    checkpoint_every: float | str | None = None,
    progress: bool | Listener | None = None,
    **options: object,
) -> Result | Ensemble | Sweep:
    """Finishes a stopped run or ensemble, extends a run to `until`, or adds replicates up to `replicates`."""
    flags = _flags(until=until, replicates=replicates, threads=threads)
    flags += _flags(checkpoint_every=_interval(checkpoint_every), **options)
    _simulate("resume", folder, flags, progress)
    return load(folder)


def load(folder: StrPath) -> Result | Ensemble | Sweep:
    """Opens the folder of a run, an ensemble, a sweep or one of its combinations, finished or not."""
    path = Path(folder).expanduser()
    return Result(path) if (path / "run.json").exists() else open_ensemble(path)


class Check(dict[str, Any]):
    """What `pnsm check --json` says of a model, by key. It prints as a few lines."""

    def __repr__(self) -> str:
        molecules = ", ".join(f"{name} {count:.15g}" for name, count in self["molecules"].items())
        lines = [
            f"{self['name']}: voxels {self['voxels']:,}, reactions {len(self['reactions'])}, method {self['method']}",
            f"regions: {', '.join(self['regions']) or 'none'}",
            f"molecules: {molecules}",
            f"events per simulated second, at the start: {self['events_per_second']:.3g}",
        ]
        if voltage := self.get("voltage"):
            lines.append(f"membrane: {voltage['capacitance_pf']:.4g} pF, currents {len(voltage['currents'])}")
        return "\n".join(lines + [f"warning: {text}" for text in self["warnings"]])


def check(
    model: Model | StrPath,
    *,
    seed: int | None = None,
    until: Quantity | None = None,
    every: Quantity | None = None,
    set: Mapping[str, Quantity | StrPath] | None = None,
    method: Method | None = None,
    mesh: StrPath | None = None,
    volume: Quantity | None = None,
    **options: object,
) -> Check:
    """Describes a model without running it, with its `"warnings"`. Raises InputError if it cannot run."""
    flags = _flags(seed=seed, until=until, every=every, set=set, mesh=_path(mesh), volume=volume, method=method)
    with _file_of(model) as (file, label):
        arguments = ["check", file, "--json", "--progress=json", *flags, *_flags(**options)]
        found = Check(json.loads(call(arguments, reword=lambda text: text.replace(file, label))))
    found["warnings"] = [text.replace(file, label) for text in found["warnings"]]
    return found


def example(name: str, out: StrPath | None = None) -> Model:
    """Writes a built-in model with its mesh into the folder `out`, by default NAME, and returns it."""
    stem = name.removesuffix(".toml")
    if not stem:
        raise InputError(cause="the example's name is empty", fix='name one, such as "mincde"')
    folder = Path(stem if out is None else out).expanduser()
    call(["example", *_flags(out=folder), "--", stem])
    return Model.read(folder / f"{stem}.toml")
