"""Model against the Go reader: they must have the same keys, in the same tables."""

import inspect
import re
from pathlib import Path
from typing import Any

import pytest

import pnsm
from pnsm._model import PATH_KEYS

# Arguments that are no keys: arrays that become a file.
ARRAYS = {"add_course": {"times", "values"}, "add_field": {"values"}, "set_parameters": {"values", "named"}}
NO_BUILDERS = {"read", "write", "copy"}


@pytest.fixture
def reader(clone: Path) -> str:
    files = (clone / "rdme/internal/model").glob("*.go")
    return "\n".join(file.read_text(encoding="utf-8") for file in files if not file.name.endswith("_test.go"))


def tables_of_reader(source: str) -> list[list[str]]:
    """Returns the keys of each call of reader.table, which refuses all others."""
    tables = []
    for call in re.findall(r"\.table\((.*?)\)\n", source, re.DOTALL):
        # What follows the value and the example, once strings cannot hide a comma.
        words = re.sub(r'`[^`]*`|"(?:\\.|[^"\\])*"', lambda string: string[0].replace(",", ""), call).split(",")[2:]
        if words[-1].strip() == "slices.Compact(keys)...":  # a current takes those of all its kinds
            (kinds,) = re.findall(r"var currentKinds = .*?\.table\(", source, re.DOTALL)
            words = list(set(",".join(re.findall(r"\[\]string\{(.*?)\}", kinds)).replace(" ", "").split(",")))
        elif words[-1].endswith("..."):
            (listed,) = re.findall(words.pop().strip(" .") + r" += \[\]string\{(.*?)\}", source, re.DOTALL)
            words += listed.split(",")
        keys = [word.strip() for word in words if word.strip()]
        assert all(re.fullmatch(r'"\w+"', key) for key in keys), f"cannot read the keys of table({call})"
        tables.append(sorted(key.strip('"') for key in keys))
    return sorted(tables)


def filled_model() -> pnsm.Model:
    """Calls every builder with every argument, each with its own name as its value."""
    model = pnsm.Model(**{name: name for name in inspect.signature(pnsm.Model).parameters})
    for name, method in inspect.getmembers(model, inspect.ismethod):
        if not name.startswith("_") and name not in NO_BUILDERS:
            method(**{key: key for key in inspect.signature(method).parameters if key not in ARRAYS.get(name, ())})
    return model


def tables_of(model: pnsm.Model) -> dict[str, dict[str, Any]]:
    """Returns a filled model's tables by place. A star stands for the name that the user chooses."""
    tables = {"": model.data}
    for section, value in model.data.items():
        if isinstance(value, list):
            (tables[section],) = value
        elif isinstance(value, dict) and isinstance(value.get("name"), dict):
            tables[section + ".*"] = value["name"]
        elif isinstance(value, dict):
            tables[section] = value
    return tables


def test_model_has_the_readers_tables(reader: str) -> None:
    assert sorted(sorted(table) for table in tables_of(filled_model()).values()) == tables_of_reader(reader)


def test_each_argument_goes_to_its_own_key() -> None:
    for table in tables_of(filled_model()).values():
        for key, value in table.items():
            if isinstance(value, str):
                assert Path(value).name.removesuffix("_") == key


def test_each_table_is_where_the_program_expects_it() -> None:
    for place, table in tables_of(filled_model()).items():
        section = place.removesuffix(".*")
        entry: Any = dict.fromkeys(table, 1) | {"zzzzzz": 1}
        if place.endswith("*"):
            entry = {"X": entry}
        elif section and isinstance(filled_model()[section], list):
            entry = [entry]
        model = pnsm.Model()
        model.data = {section: entry} if section else entry
        if section == "currents":  # which are not read without it
            model.set_voltage("boundary", hold=0)
        with pytest.raises(pnsm.InputError, match='unknown key "zzzzzz"'):  # so all before it are known
            pnsm.check(model)


def test_model_knows_the_readers_paths(reader: str) -> None:
    theirs = re.findall(r'\br\.path\(\w+\["(\w+)"\]\)', reader)
    assert len(theirs) == reader.count("r.path(")
    assert sorted(theirs) == sorted(keys.split(".")[-1] for keys in PATH_KEYS)
    tables = tables_of(filled_model())
    for keys in PATH_KEYS:
        place, _, key = keys.rpartition(".")
        assert tables[place][key] == (Path.cwd() / key).as_posix()


def test_a_new_key_is_noticed(reader: str) -> None:
    assert tables_of_reader(reader.replace('"of", "where")', '"of", "where", "new")')) != tables_of_reader(reader)
    assert tables_of_reader(reader.replace('"until", "every"', '"until", "new", "every"')) != tables_of_reader(reader)
