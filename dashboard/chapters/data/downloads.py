"""What the data chapter offers to take away."""

from collections.abc import Callable
from pathlib import Path

from core import InputError
from core.calibration import results
from core.examples import cooling
from dashboard.chapters.data.controls import Data
from dashboard.shell.chapter import File


def result(controls: Data) -> File:
    if controls.mode == "linear":
        return File("result.json", results.linear_json(controls.linear_problem()).encode())
    return File("result.json", results.estimate_json(controls.estimate()).encode())


def weights(controls: Data) -> File:
    if controls.mode == "linear":
        raise InputError("A linear problem is solved exactly, so it has no samples to weigh.")
    return File("weights.csv", results.weights_csv(controls.estimate()))


def script(controls: Data) -> File:
    """Names enter only through `repr`, so none of a user's text can become code."""
    body = _linear_script(controls) if controls.mode == "linear" else _ensemble_script(controls)
    return File("reproduce.py", f'"""Reproduces a result from MUD Explorer."""\n\n{body}'.encode())


def _ensemble_script(controls: Data) -> str:
    controls.estimate()
    pair = controls.pair
    if controls.source == "example":
        opening = "from core.examples import cooling\n\n# Put the paths of your own files here."
        ensemble, observations = "cooling.ENSEMBLE", "cooling.OBSERVATIONS"
    else:
        opening = "\n# Run this in the folder that holds the files."
        ensemble, observations = repr(pair.ensemble.source), repr(pair.observations.source)
    if pair.observations.rows is None:
        observations = f"core.read_ensemble({observations}).observations"
    else:
        observations = f"core.read_observations({observations})"
    arguments = "".join(f"    {name}={value!r},\n" for name, value in controls.arguments().items())
    return f"""import core
{opening}
estimate = core.estimate(
    core.read_ensemble({ensemble}),
    {observations},
{arguments})
problem = estimate.problem
print("parameters:", estimate.parameters)
print("mud_point:", problem.mud_point.tolist())
print("expected_ratio:", problem.expected_ratio)
print("effective_samples:", problem.effective_samples)
print("verdict:", problem.verdict.kind)
"""


def _linear_script(controls: Data) -> str:
    problem = controls.linear_problem()
    names = ("A", "y", "b", "initial_mean", "initial_cov", "observed_cov")
    arguments = "".join(f"    {name}={getattr(problem, name).tolist()!r},\n" for name in names)
    return f"""import core

problem = core.LinearProblem(
{arguments}    alpha={problem.alpha!r},
)
print("mud_point:", problem.mud_point.tolist())
print("map_point:", problem.map_point.tolist())
print("least_squares_point:", problem.least_squares_point.tolist())
print("verdict:", core.judge_linear(problem).kind)
"""


def _template(path: Path) -> Callable[[Data], File]:
    return lambda _: File(path.name, path.read_bytes())


DOWNLOADS: dict[str, dict[str, Callable[[Data], File]]] = {
    "Download the result": {"JSON": result, "Weights CSV": weights, "Script": script},
    "Templates": {
        path.name: _template(path)
        for path in (cooling.ENSEMBLE, cooling.OBSERVATIONS, cooling.PROBLEM)
    },
}
