"""What a number looks like in a cell, a heading or a name, whatever its marks turn out to mean."""

import re

NUMBER = r"[-+−]?[.,]?\d[\d.,]*(?:[eEdD][-+−]?\d+)?"
# A spreadsheet puts a negative number in brackets.
looks_numeric = re.compile(rf"\s*({NUMBER}|\((?![-+−]){NUMBER}\))\s*").fullmatch
# Thousands set off by a space or an apostrophe, or by whichever of . and , is not the decimal mark.
grouped = re.compile(
    r"[-+−]?[1-9]\d{0,2}(?P<mark>[\s'’.,])\d{3}(?:\1\d{3})*(?P<decimals>(?!\1)[.,]\d*)?"
).fullmatch
# A thousand to some, and one to others.
ambiguous = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}").fullmatch

_SPELLINGS = str.maketrans("−–‐‑＋－．DdE", "----+-.eee")


def respelled(text: str) -> str:
    """With the signs and the exponent's letter that Python reads."""
    bracketed = text.startswith("(") and text.endswith(")")
    return (f"-{text[1:-1].strip()}" if bracketed else text).translate(_SPELLINGS)


def number(text: str) -> float:
    """NaN if it is none. A comma is taken for the decimal mark."""
    try:
        return float(respelled(text).replace(",", ".") if looks_numeric(text) else "nan")
    except ValueError:
        return float("nan")
