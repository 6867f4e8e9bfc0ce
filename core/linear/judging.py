"""The verdict on a linear problem."""

from decimal import Decimal

from core.linear.problem import LinearProblem
from core.verdict import Verdict


def judge_linear(problem: LinearProblem) -> Verdict:
    """The verdict on a linear problem, where predictability can be checked exactly."""
    outputs = len(problem.y)
    if not problem.reaches_data:
        return Verdict(
            "unpredictable",
            f"The data are out of reach: A has rank {problem.rank} for {outputs} outputs, and "
            "Q(MUD) ≠ y. The MUD point is the formal pseudo-inverse answer.",
            "Combine or drop the dependent measurements.",
        )
    if problem.rank < outputs:
        return Verdict(
            "no_signal",
            f"Some outputs repeat the others: A has rank {problem.rank} for {outputs} outputs, so "
            "predictability fails and the MUD point is only formal.",
            "Combine or drop the dependent measurements.",
        )
    margin = f"{Decimal(f'{problem.predictability_margin:.3g}'):,f}"
    if len(margin) > 15:
        margin = f"{problem.predictability_margin:.3g}"
    if not problem.predictable:
        return Verdict(
            "unpredictable",
            f"Predictability fails: the predicted variance is only {margin} times the observed, "
            "so the MUD point is only formal.",
            "Widen the initial density, or measure more precisely.",
        )
    return Verdict(
        "fine",
        f"Predictability holds: the predicted variance is {margin} times the observed, or more.",
        "The MUD point fits the data exactly.",
    )
