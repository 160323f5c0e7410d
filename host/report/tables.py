"""Reads CSV files: Ponente's own, and reference data as people save them."""

import csv
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Table = dict[str, Array]


class InputError(Exception):
    """Something that the user can put right; the message says how."""


def read_own(path: Path) -> Table:
    """Leaves out a last row that is still being written."""
    lines = path.read_text().split("\n")[:-1]
    names = lines[0].split(",") if lines else []
    rows = np.loadtxt(lines[1:], delimiter=",", ndmin=2) if len(lines) > 1 else np.empty((0, len(names)))
    return dict(zip(names, rows.T, strict=True))


def decode(raw: bytes) -> str:
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return raw.decode("utf-16", errors="replace")
    return raw.decode("utf-8-sig", errors="replace")


def number(text: str, decimal_comma: bool) -> float:
    text = text.strip().replace("\u2212", "-")
    try:
        return float(re.sub(r"(?<=[\d.])[dD]", "e", text.replace(",", ".") if decimal_comma else text))
    except ValueError:
        return np.nan


def column_name(heading: str) -> str:
    name = re.sub(r"\W+", "_", re.sub(r"[(\[].*", "", heading).strip().lower()).strip("_")
    return {"t": "time", "c_p": "cp", "c_f": "cf", "c_l": "cl", "c_d": "cd"}.get(name, name)


def read_reference(path: Path) -> Table:
    """Names are in lower case, without units. Columns of text are left out, and empty cells are NaN."""
    try:
        text = decode(path.read_bytes()).replace("\0", "")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path") from error
    numbered = [
        (n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip(' \t,;"') and line.lstrip('" ')[0] != "#"
    ]
    if len(numbered) < 2:
        raise InputError(f"{path} has no data. Give a row of column names, such as x,cp, and rows of numbers under it")
    separator = next((mark for mark in ";\t|," if mark in numbered[-1][1].strip()), " ")
    rows = [
        (n, next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))) for n, line in numbered
    ]
    values = [[number(cell, separator != ",") for cell in cells] for _, cells in rows]
    first = next((i for i, row in enumerate(values) if np.isfinite(row).any()), 0)
    if first == 0:
        raise InputError(f"{path}:{rows[0][0]}: no column names above rows of numbers. Add a row such as x,cp")
    # Titles above the names fill fewer columns, and units come below them.
    headings = ([column_name(heading) for heading in cells] for _, cells in rows[:first])
    names = max(headings, key=lambda row: sum(map(bool, row)) * (len(row) == len(rows[first - 1][1])))
    for line, cells in rows[first:]:
        if any(cell.strip() for cell in cells[len(names) :]):
            raise InputError(
                f"{path}:{line}: {len(cells)} values under {len(names)} names. Write decimals with a point"
            )
    table = {}
    for column, name in enumerate(names):
        cells = [cells[column].strip() if column < len(cells) else "" for _, cells in rows[first:]]
        numbers = np.array([row[column] if column < len(row) else np.nan for row in values[first:]])
        unread = [
            i
            for i, cell in enumerate(cells)
            if np.isnan(numbers[i]) and cell.lower() not in ("", "nan", "na", "n/a", "-")
        ]
        if name and np.isfinite(numbers).any():
            if unread:
                raise InputError(
                    f'{path}:{rows[first + unread[0]][0]}: "{cells[unread[0]]}" '
                    f"in column {name} is not a number. Correct or remove it"
                )
            table[name] = numbers
    return table
