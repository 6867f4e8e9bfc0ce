"""Read numbers as people and programs write them, and refuse to guess at a decimal mark."""

import math
import re
from collections.abc import Sequence

import numpy as np

from core.checks import Array
from core.files.names import tidy
from core.files.source import Source
from core.words import quoted

_SPELLINGS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "D": "e", "d": "e", "E": "e"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
# Thousands set off by a space or an apostrophe, or by whichever of . and , is not the decimal mark.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# Fortran leaves the letter out of an exponent of three digits.
_BARE_EXPONENT = re.compile(r"(\.\d+)([+-]\d{3})$")

Place = tuple[int, str, str]


class NumberReader:
    """Reads one file's cells. Call `finish` to learn whether its decimal marks were clear."""

    def __init__(self, source: Source, *, commas_expected: bool) -> None:
        self._source = source
        self._commas_are_decimal = commas_expected
        self._first: dict[str, Place] = {}

    def cell(self, text: str, row: int, column: str) -> float:
        """Raises a plain ValueError that gives the cause."""
        spelled = tidy(text).translate(_SPELLINGS)
        if not spelled:
            raise ValueError("the cell is empty")
        either = _EITHER.fullmatch(spelled)
        if not either and (grouped := _GROUPED.fullmatch(spelled)):
            spelled = spelled.replace(grouped[1], "")
        number = _BARE_EXPONENT.sub(r"\1e\2", spelled.replace(",", "."))
        if not _NUMBER.fullmatch(number):
            raise ValueError(f"{quoted(text)} is not a number")
        if not math.isfinite(value := float(number)):
            raise ValueError(f"{quoted(text)} is too large")
        for mark in ".,":
            if mark in spelled:
                self._first.setdefault(mark, (row, column, text))
        self._commas_are_decimal |= "," in spelled and not either
        return value

    def plain_row(self, cells: Sequence[str]) -> Array | None:
        """A whole row at once, when it holds only numbers in a style already seen."""
        line = "\0".join(cells)
        if "_" in line or any(mark in line and mark not in self._first for mark in ".,"):
            return None
        if "," in line and not self._commas_are_decimal:
            return None
        for usual, plain in ((",", "."), ("−", "-"), ("D", "e"), ("d", "e")):
            line = line.replace(usual, plain)
        try:
            values = np.array(line.split("\0"), dtype=float)
        except ValueError:
            return None
        return values if len(values) == len(cells) and np.isfinite(values).all() else None

    def finish(self) -> None:
        if "," not in self._first:
            return
        row, column, text = self._first[","]
        if "." in self._first:
            other_row, other_column, other = self._first["."]
            cause = (
                f"{quoted(text)} is ambiguous, because row {other_row}, column {other_column} has "
                f"a point in {quoted(other)}"
            )
        elif not self._commas_are_decimal:
            cause = f"{quoted(text)} is ambiguous: the comma may mark decimals or thousands"
        else:
            return
        raise self._source.error(
            f"{cause}; use one decimal mark and no thousands separators", row, column
        )
