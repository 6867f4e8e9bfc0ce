"""The verdict on a linear problem."""

from decimal import Decimal

from core.linear.problem import LinearProblem
from core.verdict import Verdict, what_is_informed
from core.words import counted, lambdas, rounded_up


def judge_linear(problem: LinearProblem) -> Verdict:
    """The verdict on a linear problem, where predictability can be checked exactly."""
    outputs, parameters = problem.A.shape
    keep = f"Keep {counted(problem.rank, 'independent row')} of A, and merge or drop the others."
    if not problem.reaches_data:
        return Verdict.of(
            "out_of_reach",
            f"The data are out of reach: A has rank {problem.rank} for {outputs} outputs, and "
            "Q(MUD) ≠ y. The MUD point is the formal pseudo-inverse answer.",
            keep,
        )
    if problem.rank < outputs:
        return Verdict.of(
            "redundant_output",
            f"Some outputs repeat the others: A has rank {problem.rank} for {outputs} outputs, so "
            "predictability fails and the MUD point is only formal.",
            keep,
        )
    margin = f"{Decimal(f'{problem.predictability_margin:.3g}'):,f}"
    if len(margin) > 15:
        margin = f"{problem.predictability_margin:.3g}"
    if not problem.predictable:
        alpha = rounded_up(min(problem.alpha / max(problem.predictability_margin, 1e-300), 1e150))
        return Verdict.of(
            "narrow_initial",
            f"Predictability fails: the predicted variance is only {margin} times the observed, "
            "so the MUD point is only formal.",
            f"Widen the initial density: set alpha to {alpha:g} or more.",
            alpha=alpha,
        )
    holds = f"Predictability holds: the predicted variance is {margin} times the observed, or more."
    if missing := parameters - problem.rank:
        left = what_is_informed(lambdas(parameters), problem.narrowing, problem.rank)
        more = counted(missing, "more independent measurement")
        return Verdict.of("uninformed", f"{holds} {left}", f"To inform all, add {more}.")
    return Verdict.of("sound", holds, "Report the MUD point with its interval.")
