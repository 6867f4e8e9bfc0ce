import json
import re
from itertools import product

import numpy as np
import pytest

from core import InputError
from core.files.sheets import Sheet
from core.files.terms.source import Source

CORNER = ("A", (0, 0))


def sheet(**arguments):
    content = {"A": [[1, 1, 0], [0, 1, 2]], "y": [1, 2]} | arguments
    return Sheet.read(Source("p.json", json.dumps(content).encode()))[0]


@pytest.mark.parametrize(
    "text",
    [
        "1\t-2.5\r\n3\t400\r\n",
        "1\t−2,5\n3\t4E2",
        "1;-2,5\n3;400",
        '"1"\t"-2.5"\t\n"3"\t"400"\t',
        "1,-2.5\n3,400",
        "1 -5/2\n3 400",
        "[1 -2.5; 3 400]",
        "A = [1, -2.5\n     3, 4e2];",
        "np.array([[1, -2.5], [3, 400]])",
        "array([[  1. ,  -2.5],\n       [  3. , 400. ]], dtype=float32)",
        "[[  1.   -2.5]\n [  3.  400. ]]",
    ],
)
def test_a_pasted_matrix_replaces_the_old_one(text):
    problem = sheet().pasted(CORNER, text).problem
    assert (problem.A.tolist(), problem.y.tolist()) == ([[1, -2.5], [3, 400]], [1, 2])


@pytest.mark.parametrize(
    ("place", "text"),
    [
        (("y", (0,)), "980.5\n1,200.5"),
        *product([("y", (0,)), CORNER], ["1 200,5", "-1,200.5", "12\u202f345\u202f678.9"]),
    ],
)
def test_a_number_with_thousands_marked_is_not_taken_for_several(place, text):
    with pytest.raises(InputError, match="may be one number or several"):
        sheet().pasted(place, text)


@pytest.mark.parametrize(
    "text", ["100 200", "100,200,300", "1, 200.5", "100 200 300 400.5", "[1 200.5]"]
)
def test_a_row_that_only_resembles_one_is_a_row(text):
    numbers = [float(each) for each in re.findall(r"[\d.]+", text)]
    assert sheet().pasted(CORNER, text).problem.A[0, : len(numbers)].tolist() == numbers


def test_a_block_spills_from_its_cell_and_brings_its_names():
    grown = sheet().pasted(("A", (1, 2)), "\tup\tdown\nnoon\t5\t6\ndusk\t7\t8")
    problem = grown.pasted(("y", (1,)), "8\n9").problem
    assert problem.A.tolist() == [[1, 1, 0, 0], [0, 1, 5, 6], [0, 0, 7, 8]]
    assert problem.y.tolist() == [1, 8, 9]
    assert problem.parameters == ["λ₁", "λ₂", "up", "down"]
    assert problem.measurements == ["y₁", "noon", "dusk"]


@pytest.mark.parametrize(
    ("place", "text", "cause"),
    [
        (CORNER, "[1 2; 3]", "differ in length"),
        (CORNER, "[[1, 2], [3, 4]", "brackets"),
        (CORNER, "1 " * 201, "up to 200"),
        (("y", (0,)), "[1 2; 3 4]", "one row or one column"),
        (("observed_cov", (0,)), "[1 0.5; 0.2 1]", "not symmetric"),
        (("initial_cov", (0,)), "[1 0; 0 1]", "3 columns"),
    ],
)
def test_a_block_that_cannot_fit_is_refused(place, text, cause):
    with pytest.raises(InputError, match=cause):
        sheet().pasted(place, text)


@pytest.mark.parametrize(
    ("place", "text"),
    [
        *((("A", (1, 2)), text) for text in ("exit()", "", "1,200", "nan", "1/0", "1e200")),
        (("observed_cov", (1,)), "0"),
        (("initial_cov", (2,)), "-1"),
        (("parameters", (0,)), "λ₂"),
    ],
)
def test_a_slip_is_kept_and_marks_its_cell_alone(place, text):
    slipped = Sheet.read(Source("link", sheet().pasted(place, text).text.encode()))[0]
    assert list(slipped.slips) == [place]
    with pytest.raises(InputError, match=place[0]):
        _ = slipped.problem


def test_a_covariance_stays_symmetric_through_edits():
    full = sheet(initial_cov=[1, 2, 3]).toggled("initial_cov")
    edited = full.pasted(("initial_cov", (0, 2)), "0,5").without(1, 1).resized(1, 3)
    assert edited.problem.initial_cov.tolist() == [[1, 0.5, 0], [0.5, 3, 0], [0, 0, 1]]
    assert len(full.pasted(("initial_cov", (0, 2)), "2").slips) == 2
    assert not full.slips


def test_any_text_gives_a_sheet_or_a_message(rng):
    pieces = [*"[](),; \t\n12.-e/'x=", "np.array(", "\ud800", "9" * 400]
    places = [CORNER, ("A", (1, 1)), ("y", (1,)), ("observed_cov", (0,)), ("parameters", (2,))]
    start, accepted = sheet(), 0
    for index in range(1500):
        text = "".join(pieces[i] for i in rng.integers(len(pieces), size=rng.integers(12)))
        try:
            pasted = start.pasted(places[index % 5], text)
        except InputError:
            continue
        again = Sheet.read(Source("link", pasted.text.encode()))[0]
        assert (again.shape, again.slips.keys()) == (pasted.shape, pasted.slips.keys())
        accepted += np.size(pasted.parts["A"]) > 6
    assert accepted > 50
