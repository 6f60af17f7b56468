"""A model file, held in Python."""

from __future__ import annotations

import copy
import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _toml
from ._errors import InputError

StrPath = str | os.PathLike[str]
Quantity = float | str
Quantities = Sequence[Quantity] | NDArray[Any]
Regions = str | int | Sequence[str | int]

# The keys that name files. A star stands for every name in a table.
PATH_KEYS = ("sbml", "mesh.file", "mesh.image", "mesh.graph", "parameters.*.file", "fields.*.file")


@dataclass(frozen=True)
class Attachment:
    """Values that were given as an array. They become a file when the model is written."""

    suffix: str
    content: bytes = field(repr=False)


def _paths(table: object, keys: Sequence[str], name: str = "") -> Iterator[tuple[dict[str, Any], str, str]]:
    """Yields each table that has a path at these keys, the path's key, and the table's name."""
    if not isinstance(table, dict):
        return
    if len(keys) > 1:
        for key in table if keys[0] == "*" else keys[:1]:
            yield from _paths(table.get(key), keys[1:], key)
    elif isinstance(table.get(keys[0]), str | os.PathLike | Attachment):
        yield table, keys[0], name


def _all_paths(data: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str, str]]:
    for keys in PATH_KEYS:
        yield from _paths(data, keys.split("."))


def _anchored(path: StrPath, folder: Path) -> str:
    """Makes a path absolute. Links to folders are followed, since their .. is not what precedes them."""
    whole = folder / Path(path).expanduser()
    if not whole.exists():  # as written on Windows
        whole = folder / Path(os.fspath(path).replace("\\", "/")).expanduser()
    return (whole.parent.resolve() / whole.name).as_posix()


def _relative(path: str, folder: Path) -> str:
    """Returns the way from a folder to a file, unless they share no more than the root."""
    if Path(path).parts[:2] != folder.parts[:2]:
        return path
    return Path(os.path.relpath(path, folder)).as_posix()


def _table(**keys: object) -> dict[str, Any]:
    """Returns the keys that were given, as the file spells them."""
    table = {key.removesuffix("_"): copy.deepcopy(value) for key, value in keys.items() if value is not None}
    for key in ("file", "image", "graph", "sbml"):
        path = table.get(key)
        if isinstance(path, str | os.PathLike):
            table[key] = _anchored(path, Path.cwd())
    return table


class Model:
    """A model to build, read, change and write. Its methods take the keys of the model file.

    `in` and `as` are spelled `in_` and `as_`. Each method returns the model, so calls can be
    chained. `model["species"]` is that table of the file, to read or change, and `print(model)`
    shows the whole. Paths are made absolute when they are given, so a model runs from any folder.
    Nothing is judged until `pnsm.check` or `pnsm.run`.
    """

    def __init__(self, name: str | None = None, *, sbml: StrPath | None = None) -> None:
        self.data: dict[str, Any] = _table(name=name, sbml=sbml)

    @classmethod
    def read(cls, path: StrPath) -> Self:
        """Reads a model file, without its comments. An SBML file gives a model that imports it."""
        file = Path(path).expanduser()
        try:
            raw = file.read_bytes()
        except OSError as error:
            cause = f"cannot read it: {error.strerror}"
            raise InputError(file=str(file), cause=cause, fix="name a .toml or SBML file") from None
        if raw.lstrip(b"\0\t\n\r \xef\xbb\xbf\xfe\xff").startswith(b"<"):
            return cls(sbml=file)
        model = cls()
        model.data = _toml.loads(raw, str(file))
        if "sbml" not in model.data:  # which has a name of its own
            model.data = {"name": file.stem} | model.data
        for table, key, _ in _all_paths(model.data):
            table[key] = _anchored(table[key], file.absolute().parent)
        return model

    def write(self, path: StrPath) -> Path:
        """Writes the model file, with paths relative to it. Arrays go beside it, as STEM-NAME.npy or .csv."""
        file = Path(path).expanduser()
        text, attachments = self._render(file.stem, file.absolute().parent.resolve())
        file.parent.mkdir(parents=True, exist_ok=True)
        for name, content in attachments.items():
            file.with_name(name).write_bytes(content)
        file.write_bytes(text.encode())
        return file

    def _render(self, stem: str, folder: Path | None) -> tuple[str, dict[str, bytes]]:
        """Returns the file's text and the files to go beside it. Without a folder, paths are absolute."""
        data = copy.deepcopy(self.data)
        attachments: dict[str, bytes] = {}
        for table, key, name in _all_paths(data):
            source = table[key]
            if isinstance(source, Attachment):
                base = f"{stem}-{_file_name(name)}"
                while (base + source.suffix).lower() in map(str.lower, attachments):
                    base += "_"
                table[key] = base + source.suffix
                attachments[table[key]] = source.content
            else:
                whole = _anchored(source, Path.cwd())
                table[key] = whole if folder is None else _relative(whole, folder)
        return _toml.dumps(data), attachments

    def _stage(self, folder: Path) -> Path:
        """Writes the model for a command. The bytes do not depend on the folder, so an ensemble knows them again."""
        text, attachments = self._render(self._stem, None)
        file = folder / f"{self._stem}.toml"
        for name, content in (attachments | {file.name: text.encode()}).items():
            (folder / name).write_bytes(content)
        return file

    @property
    def _stem(self) -> str:
        return _file_name(str(self.data.get("name") or Path(self.data.get("sbml", "model")).stem))

    def __str__(self) -> str:
        return self._render(self._stem, None)[0]

    def __repr__(self) -> str:
        species, reactions = len(self.data.get("species", ())), len(self.data.get("reactions", ()))
        return f"<pnsm.Model {self._stem}: species {species}, reactions {reactions}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._render("", None) == other._render("", None)

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    def __setitem__(self, key: str, value: object) -> None:
        self.data[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def copy(self) -> Self:
        """Returns a model that can be changed without changing this one."""
        return copy.deepcopy(self)

    def _define(self, section: str, name: str, value: object) -> Self:
        self.data.setdefault(section, {})[name] = value
        return self

    def _append(self, section: str, entry: dict[str, Any]) -> Self:
        self.data.setdefault(section, []).append(entry)
        return self

    def set_mesh(
        self,
        file: StrPath | None = None,
        *,
        unit: Quantity | None = None,
        scheme: Literal["voronoi", "fem"] | None = None,
        fill: Quantity | None = None,
        lattice: Quantities | None = None,
        spacing: Quantity | Quantities | None = None,
        periodic: bool | Sequence[bool] | None = None,
        far: Quantity | None = None,
        image: StrPath | None = None,
        labels: Mapping[str, int | Sequence[int]] | None = None,
        graph: StrPath | None = None,
    ) -> Self:
        """Replaces [mesh]: a `file` and its `unit`, a `lattice` or an `image` with `spacing`, or a `graph`."""
        self.data["mesh"] = _table(
            file=file,
            unit=unit,
            scheme=scheme,
            fill=fill,
            lattice=lattice,
            image=image,
            spacing=spacing,
            periodic=periodic,
            far=far,
            labels=labels,
            graph=graph,
        )
        return self

    def set_run(
        self,
        until: Quantity | None = None,
        *,
        every: Quantity | None = None,
        times: Quantities | None = None,
        seed: int | None = None,
        method: str | None = None,
        save_species: str | Sequence[str] | None = None,
    ) -> Self:
        """Sets keys of [run], and keeps the others. `every` and `times` replace each other."""
        run = self.data.setdefault("run", {})
        if every is not None or times is not None:
            run.pop("every", None)
            run.pop("times", None)
        run |= _table(until=until, every=every, times=times, seed=seed, method=method, save_species=save_species)
        return self

    def set_parameters(self, values: Mapping[str, Quantity] | None = None, /, **named: Quantity) -> Self:
        """Adds or changes parameters, as in `set_parameters(k="2 /s")`."""
        self.data.setdefault("parameters", {}).update(values or {}, **named)
        return self

    def add_course(
        self,
        name: str,
        file: StrPath | None = None,
        *,
        times: ArrayLike | None = None,
        values: ArrayLike | None = None,
        unit: str | None = None,
        time_unit: str | None = None,
        steps: bool | None = None,
        column: str | None = None,
    ) -> Self:
        """Adds a parameter that follows a CSV `file`, or `values` at `times`."""
        source: StrPath | Attachment | None = file
        if times is not None or values is not None:
            t, y = np.asarray(times, dtype=float), np.asarray(values, dtype=float)
            if file is not None or t.ndim != 1 or t.shape != y.shape:
                fix = "give a file, or else times and values of one length"
                raise InputError(key=f"parameters.{name}", cause="these arguments make no time course", fix=fix)
            rows = "".join(f"{a!r},{b!r}\n" for a, b in zip(t.tolist(), y.tolist(), strict=True))
            source = Attachment(".csv", f"time,value\n{rows}".encode())
        course = _table(file=source, unit=unit, time_unit=time_unit, steps=steps, column=column)
        return self._define("parameters", name, course)

    def add_field(
        self,
        name: str,
        file: StrPath | None = None,
        *,
        values: ArrayLike | None = None,
        data: str | None = None,
        unit: str | None = None,
        column: str | None = None,
        species: str | None = None,
        time: Quantity | None = None,
    ) -> Self:
        """Adds a value for each voxel: from a `file` or a result, from `values`, or from the mesh's `data`."""
        source: StrPath | Attachment | None = file
        if values is not None:
            if file is not None:
                raise InputError(key=f"fields.{name}", cause="file and values are both given", fix="keep one of them")
            content = io.BytesIO()
            np.save(content, np.asarray(values, dtype=float))
            source = Attachment(".npy", content.getvalue())
        entry = _table(file=source, data=data, unit=unit, column=column, species=species, time=time)
        return self._define("fields", name, entry)

    def add_region(self, name: str, *, of: Regions | None = None, where: str | None = None) -> Self:
        """Names the part of `of`, or of the whole mesh, that meets the condition `where`."""
        return self._define("regions", name, _table(of=of, where=where))

    def add_species(
        self,
        name: str,
        *,
        diffusion: Quantity | Mapping[str, Quantity] | None = None,
        in_: Regions | None = None,
        velocity: Quantities | None = None,
    ) -> Self:
        """Adds a species, or replaces the one of that name."""
        return self._define("species", name, _table(diffusion=diffusion, in_=in_, velocity=velocity))

    def add_reaction(
        self,
        equation: str,
        rate: Quantity | None = None,
        *,
        propensity: Quantity | None = None,
        reverse: Quantity | None = None,
        in_: Regions | None = None,
        delay: Quantity | None = None,
        name: str | None = None,
    ) -> Self:
        """Adds a reaction such as "A + B <-> C", by mass action at `rate` or by any `propensity`."""
        entry = _table(
            name=name, equation=equation, rate=rate, propensity=propensity, reverse=reverse, in_=in_, delay=delay
        )
        return self._append("reactions", entry)

    def place(
        self,
        species: str,
        *,
        count: Quantity | None = None,
        concentration: Quantity | None = None,
        per_voxel: Quantity | None = None,
        in_: Regions | None = None,
        where: str | None = None,
        near: Quantities | None = None,
        time: Quantity | None = None,
        mode: Literal["add", "set"] | None = None,
    ) -> Self:
        """Puts molecules in, at time 0 unless `time` says otherwise."""
        amount = _table(species=species, count=count, concentration=concentration, per_voxel=per_voxel)
        return self._append("place", amount | _table(in_=in_, where=where, near=near, time=time, mode=mode))

    def clamp(
        self,
        species: str,
        *,
        concentration: Quantity | None = None,
        per_voxel: Quantity | None = None,
        in_: Regions | None = None,
        where: str | None = None,
        start: Quantity | None = None,
        stop: Quantity | None = None,
    ) -> Self:
        """Holds a species at a level."""
        level = _table(species=species, concentration=concentration, per_voxel=per_voxel)
        return self._append("clamp", level | _table(in_=in_, where=where, start=start, stop=stop))

    def set_voltage(
        self,
        membrane: Regions | None = None,
        *,
        in_: Regions | None = None,
        capacitance: Quantity | None = None,
        resistivity: Quantity | None = None,
        initial: Quantity | None = None,
        step: Quantity | None = None,
        hold: Quantity | None = None,
        temperature: Quantity | None = None,
    ) -> Self:
        """Replaces [voltage]: the potential across a `membrane`, which is free unless `hold` clamps it."""
        cable = _table(membrane=membrane, in_=in_, capacitance=capacitance, resistivity=resistivity)
        self.data["voltage"] = cable | _table(initial=initial, step=step, hold=hold, temperature=temperature)
        return self

    def add_current(
        self,
        name: str | None = None,
        *,
        channel: str | None = None,
        conductance: Quantity | None = None,
        reversal: Quantity | None = None,
        ion: str | None = None,
        charge: int | None = None,
        permeability: Quantity | None = None,
        outside: Quantity | None = None,
        temperature: Quantity | None = None,
        current: Quantity | None = None,
        near: Quantities | None = None,
        in_: Regions | None = None,
        start: Quantity | None = None,
        stop: Quantity | None = None,
    ) -> Self:
        """Adds a leak or a channel's `conductance`, a `permeability` to an ion, or an electrode's `current`."""
        entry = _table(name=name, channel=channel, conductance=conductance, reversal=reversal)
        entry |= _table(ion=ion, charge=charge, permeability=permeability, outside=outside, temperature=temperature)
        return self._append("currents", entry | _table(current=current, near=near, in_=in_, start=start, stop=stop))

    def add_event(self, time: Quantity, set: Mapping[str, Quantity]) -> Self:
        """Sets parameters at a time."""
        return self._append("events", _table(time=time, set=set))

    def observe(
        self,
        species: str | Sequence[str] | None = None,
        *,
        voltage: bool | None = None,
        current: str | None = None,
        near: Quantities | None = None,
        in_: Regions | None = None,
        as_: str | None = None,
        name: str | None = None,
    ) -> Self:
        """Records a species, or a sum of some, in a region, as a count or in a unit such as "uM".

        Or it records the potential, with `voltage=True`, or the `current` of that name.
        """
        subject = _table(name=name, species=species, voltage=voltage, current=current)
        return self._append("observe", subject | _table(near=near, in_=in_, as_=as_))


def _file_name(name: str) -> str:
    """Returns a name that every file system takes."""
    return re.sub(r"[^\w.+-]+", "_", name)[:60].strip(".") or "model"
