"""Find the header and the rows of a CSV, TSV or xlsx file."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from core.files.cells import NumberReader
from core.files.limits import check_values
from core.files.names import folded, tidy
from core.files.source import Source
from core.words import quoted

# A row's number in the file, counted from 1, and its cells.
Line = tuple[int, list[str]]

# In order of preference: a file with semicolons is likely to hold commas too.
_DELIMITERS = "\t;|,"
_SAMPLE = 60
_NUMERIC = re.compile(r"\s*[-+−]?[.,]?\d[\d.,]*([eEdD][-+−]?\d+)?\s*")


class Table:
    """`rows` can be read once. `notes` tell of anything that was assumed or skipped."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.notes: list[str] = []
        self._delimiter = ""
        if source.content.startswith(b"\xd0\xcf\x11\xe0"):
            raise source.error("it is an old or encrypted Excel file; save it as xlsx or CSV")
        is_workbook = source.content.startswith(b"PK\x03\x04") or source.suffix == ".xlsx"
        lines = self._filled(self._sheet_lines() if is_workbook else self._text_lines())
        sample = list(islice(lines, _SAMPLE))
        if not sample:
            raise source.error("the file is empty")

        start = _header_index([cells for _, cells in sample])
        self.header_row, header = sample[start]
        if all(_NUMERIC.fullmatch(cell) or not cell.strip() for cell in header):
            raise source.error("these are numbers; add a header of column names", self.header_row)
        if start:
            self.notes.append(f"{source.name}: what stands above row {self.header_row} is a title.")
        self.names = [tidy(cell) for cell in header]
        # NumPy writes a header behind a comment sign.
        self.names[0] = self.names[0].removeprefix("# ")
        self.numbers = NumberReader(source, commas_expected=self._delimiter == ";")
        self._body = chain(sample[start + 1 :], lines)

    def column(self, index: int) -> str:
        """How a message refers to a column."""
        named = index < len(self.names) and self.names[index]
        return quoted(self.names[index]) if named else str(index + 1)

    def rows(self) -> Iterator[Line]:
        """The rows below the header, each exactly as wide as it."""
        width, count = len(self.names), 0
        for count, (row, cells) in enumerate(self._body, 1):
            if len(cells) > width:
                hint = "; is it a decimal comma?" if self._delimiter == "," else ""
                cause = f"{quoted(cells[-1])} lies beyond the header's {width} columns{hint}"
                raise self.source.error(cause, row, str(len(cells)))
            check_values(self.source.name, count * width)
            yield row, cells + [""] * (width - len(cells))
        if not count:
            raise self.source.error("there are no rows below the header", self.header_row)
        self.numbers.finish()

    @staticmethod
    def _filled(lines: Iterable[Line]) -> Iterator[Line]:
        for row, cells in lines:
            while cells and not cells[-1].strip(" \t\xa0\x1a\ufeff"):
                cells.pop()
            if cells:
                yield row, cells

    def _text_lines(self) -> Iterator[Line]:
        source = self.source
        if source.encoding == "cp1252":
            self.notes.append(f"{source.name} is not UTF-8, so it was read as Windows-1252.")
        sample = list(islice((line for line in source.text() if line.strip()), _SAMPLE))
        if any("\0" in line for line in sample):
            raise source.error("it is not text; tables must be CSV, TSV or xlsx")
        declared = re.fullmatch(r'"?sep=(.)"?[\r\n]*', sample[0]) if sample else None
        self._delimiter = declared[1] if declared else _delimiter(sample)
        lines = map(str.strip, source.text()) if self._delimiter == " " else source.text()
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        try:
            yield from ((reader.line_num, cells) for cells in reader)
        except csv.Error as error:
            raise source.error(f"{error}; is a quote left open?", reader.line_num) from None

    def _sheet_lines(self) -> Iterator[Line]:
        import openpyxl  # slow to import, and only workbooks need it

        source, seen = self.source, 0
        with source.reading("an xlsx workbook"):
            source.archive()
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                book = openpyxl.load_workbook(
                    io.BytesIO(source.content), read_only=True, data_only=True
                )
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in visible:
                # The size that a sheet declares is often wrong.
                sheet.reset_dimensions()
            # A cover sheet may come first, so the one that starts with the most numbers is read.
            sheets = sorted(filter(_numbers_at_top, visible), key=_numbers_at_top, reverse=True)
            sheets = sheets or visible[:1]
            if len(visible) > 1:
                self.notes.append(
                    f"{source.name}: only the sheet {quoted(sheets[0].title)} was read."
                )
            for row, values in enumerate(sheets[0].values if sheets else (), 1):
                seen += len(values) + 1
                check_values(source.name, seen)
                yield row, [_cell_text(value) for value in values]


def names_observations(names: Iterable[str]) -> bool:
    return {"name", "value"} <= {folded(name) for name in names}


def _numbers_at_top(sheet: Any) -> int:
    cells = chain.from_iterable(islice(sheet.values, _SAMPLE))
    return sum(bool(_NUMERIC.fullmatch(_cell_text(value))) for value in cells)


def _cell_text(value: Any) -> str:
    return "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))


def _delimiter(lines: list[str]) -> str:
    """The one that splits the most lines into equally many cells."""

    def agreement(delimiter: str) -> int:
        try:
            widths = [len(cells) for cells in csv.reader(lines, delimiter=delimiter)]
        except csv.Error:
            return 0
        return max(Counter(width for width in widths if width > 1).values(), default=0)

    best = max(_DELIMITERS, key=agreement)
    # Where only one line agrees, that is a title with a comma in it, above columns set in spaces.
    return " " if agreement(best) <= 1 < agreement(" ") else best


def _header_index(rows: list[list[str]]) -> int:
    """The header is the first row as wide as the numbers below it; a title seldom is."""
    for index, cells in enumerate(rows):
        if len(cells) < 100 and names_observations(cells):
            return index
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    words = [sum(not _NUMERIC.fullmatch(cell) for cell in cells) for cells in rows]
    wide = next(index for index, cells in enumerate(rows) if len(cells) == width)
    # A wide row that is no wordier than the last one is data, and its header falls short.
    return max(wide - 1, 0) if words[wide] <= words[-1] and words[wide] < width else wide
