import json

import numpy as np
import pytest

from core.examples.typed import DECAY
from tests.dashboard.commands.test_cli import ESTIMATE, run

MODEL, TABLE = DECAY.paths


def test_the_result_is_that_of_estimate_and_an_empty_cell_is_forecast(capsys, tmp_path):
    (table := tmp_path / "data.csv").write_text(TABLE.read_text() + "5,,\n")
    result = json.loads(run(capsys, "fit", MODEL, table, "--runs", 500, "--json")[1])
    usual = json.loads(run(capsys, *ESTIMATE, "--json")[1])
    assert list(result) == [*usual, "derived", "columns"]
    assert (result["parameters"], result["sigma"], result["measurements"]) == (
        ["top", "rate"],
        0.15,
        20,
    )
    top, rate = result["mud_point"]
    assert result["forecast"]["teaches_most"] == "y in row 22"
    assert result["forecast"]["mud"][-1] == pytest.approx(top * np.exp(-5 * rate))
    printed = run(capsys, "fit", MODEL, table, "--runs", 500)[1]
    mud, low, _, high = printed.split("\ny in row 22")[1].splitlines()[0].split()
    expected = [result["forecast"]["mud"][-1], *result["forecast"]["interval"][-1]]
    assert [float(mud), float(low), float(high)] == pytest.approx(expected, abs=0.002)


def test_the_flags_that_the_advice_gives_mend_the_fault(capsys):
    first = run(capsys, "fit", MODEL, TABLE, "--sigma", 0.03)[1]
    flags = first.split("run the command again with ")[1].splitlines()[0].split()
    assert "σ is too small" in first
    result = json.loads(run(capsys, "fit", MODEL, TABLE, *flags, "--json")[1])
    assert result["verdict"]["kind"] == "fine"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--sigma", "auto"], "σ was estimated from the residuals"),
        (["--sigma", "0.03"], "σ is too small"),
        (["--sigma", "sigma", "--runs", 10], "Set runs to 20.\nNote: σ is read from “sigma”"),
    ],
)
def test_options(capsys, options, words):
    status, out, _ = run(capsys, "fit", MODEL, TABLE, "--runs", 300, *options)
    assert (status, words in out) == (0, True), out


@pytest.mark.parametrize("command", [["fit", MODEL, TABLE, "--runs", 200], ESTIMATE])
def test_flags_read_numbers_as_the_page_does(capsys, command):
    plain = run(capsys, *command, "--correlation", "0.25", "--seed", "2000", "--json")
    assert plain[0] == 0
    assert run(capsys, *command, "--correlation", "1/4", "--seed", "2,000", "--json") == plain


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([TABLE, MODEL], "decay.csv: Line 1, place 2"),
        (["absent.txt", TABLE], "No such file"),
        ([MODEL, TABLE, "--sigma", "large"], "must be a number"),
        ([MODEL, TABLE, "--sigma", "-1"], "sigma"),
    ],
)
def test_bad_input_is_one_line(capsys, arguments, words):
    status, out, error = run(capsys, "fit", *arguments)
    assert (status, out, words in error, error.count("\n")) == (1, "", True, 1), error
