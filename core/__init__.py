"""Parameter estimation with maximal updated densities (MUD), beside MAP and least squares.

The names below are the public interface. See docs/python.md.
"""

from core.checks import InputError
from core.density import DensityProblem
from core.ensemble import run_ensemble
from core.estimation import estimate
from core.files.ensembles import read_ensemble, read_observations
from core.files.problems import read_linear_problem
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
    "estimate",
    "judge_linear",
    "least_repeats",
    "mean_error_map",
    "pca_map",
    "read_ensemble",
    "read_linear_problem",
    "read_observations",
    "run_ensemble",
    "wme_linear_form",
    "wme_map",
]
