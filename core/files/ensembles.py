"""Read an ensemble of runs, and the observations to compare it with."""

import array
import re
from collections import Counter

import numpy as np

from core.checks import InputError
from core.files import arrays
from core.files.names import folded, suggestion
from core.files.records import Ensemble, Observations
from core.files.source import File, Source
from core.files.tables import Table, names_observations
from core.words import listed, quoted

_UNNAMED = ("", "unnamed: 0")
_COUNTERS = ("index", "idx", "id", "#", "no", "no.", "nr", "row", "run", "run_id", "sample")

# A column of these is not a column of labels: it is empty, missing, or a number with its unit.
_FAILED_NUMBER = re.compile(r"\s*(|nan|-?inf|n/?a|#\D.*|[-+−]?[.,]?\d[\d.,]*\D*)\s*", re.IGNORECASE)


def read_ensemble(file: File) -> Ensemble:
    """From a CSV, TSV or xlsx table with a row per run, or from an .npz or pickled data set."""
    source = Source.of(file)
    return arrays.read(source) if arrays.holds_arrays(source) else _ensemble(Table(source))


def read_observations(file: File) -> Observations:
    """From a table with the columns name, value and, optionally, sigma."""
    return _observations(Table(Source.of(file)))


def read_either(file: File) -> Ensemble | Observations:
    source = Source.of(file)
    if arrays.holds_arrays(source):
        return arrays.read(source)
    table = Table(source)
    return _observations(table) if names_observations(table.names) else _ensemble(table)


def _ensemble(table: Table) -> Ensemble:
    source, names = table.source, table.names
    if names_observations(names) and len(names) <= 4:
        raise source.error("it holds observations, but an ensemble with a row per run is needed")
    for name, count in Counter(filter(None, names)).items():
        if count > 1:
            raise source.error(f"{count} columns have this name", table.header_row, quoted(name))
    values, faults, first_row = _numbers(table)

    keep: list[int] = []
    unusable, notes = {}, []
    has_numbers = ~np.isnan(values).all(axis=0)
    for index, name in enumerate(names):
        if not has_numbers[index] and not (name and _FAILED_NUMBER.fullmatch(first_row[index])):
            unusable[folded(name)] = str(faults[index])
        elif not keep and _is_index(name, values[:, index]):
            notes.append(
                f"{source.name}: column {table.column(index)} is an index, and is not used."
            )
        elif index in faults:
            raise faults[index]
        elif not name:
            raise source.error("the column has no name", table.header_row, table.column(index))
        else:
            keep.append(index)
    if not keep:
        raise next(iter(faults.values()), source.error("it has no columns but an index"))
    if wordy := [quoted(name) for name in names if name and folded(name) in unusable]:
        notes.append(f"{source.name}: left out, for holding no numbers: {listed(wordy)}.")
    if len(keep) < len(names):
        values = values[:, keep]
    kept = [names[index] for index in keep]
    return Ensemble(source.name, kept, values, unusable=unusable, notes=table.notes + notes)


def _numbers(table: Table) -> tuple[np.ndarray, dict[int, InputError], list[str]]:
    """Every cell, with NaN for a bad one; the first fault of each column; and the first row."""
    values = array.array("d")
    faults: dict[int, InputError] = {}
    columns = [table.column(index) for index in range(len(table.names))]
    labels = 0
    first_row: list[str] = []

    def read(row: int, index: int, cell: str) -> float:
        try:
            return table.numbers.cell(cell, row, columns[index])
        except ValueError as cause:
            if index not in faults:
                faults[index] = table.source.error(str(cause), row, columns[index])
            return np.nan

    for row, cells in table.rows():
        first_row = first_row or cells
        # Leading columns of words go the slow way, so that the rest of the row need not.
        while labels in faults:
            labels += 1
        plain = table.numbers.plain_row(cells[labels:])
        slow = cells if plain is None else cells[:labels]
        values.extend(read(row, index, cell) for index, cell in enumerate(slow))
        if plain is not None:
            values.frombytes(plain.tobytes())
    return np.frombuffer(values).reshape(-1, len(columns)), faults, first_row


def _is_index(name: str, values: np.ndarray) -> bool:
    counts = np.all(values == values.round()) and len(np.unique(values)) == len(values)
    return bool(counts) and folded(name) in _UNNAMED + _COUNTERS


def _observations(table: Table) -> Observations:
    source, headers = table.source, [folded(name) for name in table.names]
    for wanted in ("name", "value", "sigma"):
        if headers.count(wanted) > 1:
            raise source.error("two columns have this name", table.header_row, quoted(wanted))
        if wanted not in headers and wanted != "sigma":
            hint = suggestion(wanted, filter(None, table.names))
            raise source.error(f"observations need a column “{wanted}”; {hint}", table.header_row)
    numeric = {key: headers.index(key) for key in ("value", "sigma") if key in headers}
    name_at = headers.index("name")

    names, rows = [], []
    numbers: dict[str, list[float]] = {key: [] for key in numeric}
    for row, cells in table.rows():
        if not cells[name_at].strip():
            raise source.error("the cell is empty", row, table.column(name_at))
        names.append(cells[name_at])
        rows.append(row)
        for key, index in numeric.items():
            try:
                numbers[key].append(table.numbers.cell(cells[index], row, table.column(index)))
                if key == "sigma" and numbers[key][-1] <= 0:
                    raise ValueError(f"σ must be positive, but is {quoted(cells[index])}")
            except ValueError as cause:
                raise source.error(str(cause), row, table.column(index)) from None

    others = [name for name in table.names if folded(name) not in ("", "name", *numeric)]
    notes = [f"{source.name}: columns not used: {listed(others)}."] if others else []
    sigma = np.array(numbers["sigma"]) if "sigma" in numbers else None
    return Observations(
        source.name, names, np.array(numbers["value"]), sigma, rows, notes=table.notes + notes
    )
