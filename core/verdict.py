"""Say in plain words whether an estimate can be trusted, and what to do next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from core.checks import Array
from core.words import MOST_LISTED, listed

Kind = Literal["fine", "few_samples", "unpredictable", "no_signal"]

# A parameter that keeps more than this share of its spread is left to the initial density.
LEFT_ALONE = 0.85

KINDS: dict[str, Kind] = {
    "sound": "fine",
    "uninformed": "fine",
    "few_samples": "few_samples",
    "coarse_kernel": "few_samples",
    "poor_run": "few_samples",
    "misfit": "unpredictable",
    "outlier": "unpredictable",
    "sigma_too_small": "unpredictable",
    "sigma_too_large": "unpredictable",
    "correlated": "unpredictable",
    "bound": "unpredictable",
    "out_of_reach": "unpredictable",
    "narrow_initial": "unpredictable",
    "weak_signal": "no_signal",
    "redundant_output": "no_signal",
    "several_solutions": "no_signal",
}


@dataclass(frozen=True)
class Verdict:
    """`cause` is finer than `kind`. `remedy` holds the advice as settings, where it has any."""

    kind: Kind
    finding: str
    advice: str
    cause: str = ""
    remedy: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, cause: str, finding: str, advice: str, **remedy: Any) -> "Verdict":
        return cls(KINDS[cause], finding, advice, cause, remedy)

    def __str__(self) -> str:
        return f"{self.finding} {self.advice}"


def what_is_informed(names: Sequence[str], narrowing: Array, directions: int) -> str:
    """Which parameters the data leave to the initial density; empty if they leave nothing."""
    left = [name for name, share in zip(names, narrowing, strict=True) if share > LEFT_ALONE]
    narrowed = [name for name, share in zip(names, narrowing, strict=True) if share <= LEFT_ALONE]
    if directions >= len(names) and not left:
        return ""
    if not narrowed:
        return f"The data hardly narrow {_named(left)}: the initial density decides."
    inform = f"The data inform {_named(narrowed)}"
    if len(narrowed) > directions:
        inform += f", but only {directions} combination{'s' * (directions > 1)} of them"
    return f"{inform}, and leave {_named(left) or 'the rest'} to the initial density."


def _named(names: Sequence[str]) -> str:
    return listed(names) if len(names) <= MOST_LISTED else f"{len(names):,} parameters"
