"""Parameter estimation with maximal updated densities (MUD), beside MAP and least squares.

The names below are the public interface. See docs/python.md.
"""

from core.checks import InputError
from core.density import DensityProblem
from core.ensemble import run_ensemble
from core.kde import KDE
from core.linear import LinearProblem
from core.mean_error import least_repeats, mean_error_map, wme_linear_form, wme_map
from core.pca import PrincipalComponents, pca_map
from core.sweeps import Sweep
from core.verdict import Verdict, judge_linear

__all__ = [
    "KDE",
    "DensityProblem",
    "InputError",
    "LinearProblem",
    "PrincipalComponents",
    "Sweep",
    "Verdict",
    "judge_linear",
    "least_repeats",
    "mean_error_map",
    "pca_map",
    "run_ensemble",
    "wme_linear_form",
    "wme_map",
]
