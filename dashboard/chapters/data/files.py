"""The files that one tab has uploaded. They live here and nowhere else."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

import core
from core import InputError, LinearProblem
from core.calibration import estimation
from core.calibration.measured import PAPER_SIGMA, observed_columns
from core.examples import cooling
from core.files.ensembles import read_either
from core.files.records import Ensemble, Observations
from core.files.source import Source
from core.words import rounded

_LONGEST_SHOWN = 100_000


@dataclass(frozen=True, eq=False)
class Pair:
    """An ensemble with observations that match it."""

    ensemble: Ensemble
    observations: Observations
    observed: np.ndarray
    proposed: list[str]

    @classmethod
    def matched(cls, ensemble: Ensemble, observations: Observations) -> "Pair":
        observed = observed_columns(ensemble, observations)
        proposed = estimation.proposed_parameters(ensemble, observed)
        return cls(ensemble, observations, np.unique(observed), proposed)

    @property
    def measurements(self) -> int:
        return len(self.observed)

    @cached_property
    def sigma(self) -> float:
        """The file's typical σ, or else a first guess from the spread of the runs."""
        if self.observations.sigma is not None:
            return float(np.median(self.observations.sigma))
        if self.observations.noiseless:
            return PAPER_SIGMA
        spread = self.ensemble.values[:1000, self.observed].std(axis=0).mean()
        return rounded(spread / 2, 1) or 1.0


@cache
def example() -> Pair:
    return Pair.matched(
        core.read_ensemble(cooling.ENSEMBLE), core.read_observations(cooling.OBSERVATIONS)
    )


class Arrival(NamedTuple):
    """Whether an upload brought a new pair or a new linear problem into use."""

    pair: bool
    problem: bool
    notices: list[str]


class Files:
    def __init__(self) -> None:
        self.pair: Pair | None = None
        self.problem_text = ""
        self._waiting: dict[type, Any] = {}
        self._uploaded: dict[str, LinearProblem] = {}
        self._typed: dict[str, LinearProblem] = {}

    def problem(self, text: str) -> LinearProblem:
        """The problem that the text box stands for, read only when the text changes."""
        if text not in self._uploaded and text not in self._typed:
            source = Source("The problem", text.encode(errors="replace"))
            self._typed = {text: core.read_linear_problem(source)}
        return (self._typed | self._uploaded)[text]

    def add(self, files: Mapping[str, bytes], in_use: Pair) -> Arrival:
        """Read them all, or raise and change nothing."""
        read: dict[type, Any] = {}
        text = ""
        for source in map(Source, files, files.values()):
            item: LinearProblem | Ensemble | Observations
            if source.suffix == ".json":
                item, text = core.read_linear_problem(source), _shown(source)
            else:
                item = read_either(source)
            if read.setdefault(type(item), item) is not item:
                raise source.error("another of these files is of the same kind; add only one")

        problem = read.pop(LinearProblem, None)
        notices = self._pair_up(read, in_use) if read else []
        if problem:
            self.problem_text, self._uploaded = text, {text: problem}
        return Arrival(bool(read) and not notices, bool(problem), notices)

    def _pair_up(self, new: dict[type, Any], in_use: Pair) -> list[str]:
        """Match the new files with their partners. One that has none yet waits for it."""
        if Ensemble in new and new[Ensemble].observations:
            new.setdefault(Observations, new[Ensemble].observations)
        current: dict[type, Any] = {Ensemble: in_use.ensemble, Observations: in_use.observations}
        causes = []
        for files in (current | self._waiting | new, current | new):
            try:
                self.pair = Pair.matched(files[Ensemble], files[Observations])
            except InputError as error:
                causes.append(error)
            else:
                self._waiting = {}
                return []
        if len(new) == 2:
            raise causes[0]
        alone = in_use is example() and self._waiting.keys() <= new.keys()
        self._waiting |= new
        name = next(iter(new.values())).source
        if alone:
            partner = "the observations for it" if Ensemble in new else "its ensemble"
            return [f"Read {name}. It is not in use yet: now add {partner}."]
        return [f"Read {name}. It is not in use yet, and waits for a match: {causes[0]}"]


def _shown(source: Source) -> str:
    if len(source.content) > _LONGEST_SHOWN:
        return json.dumps(f"{source.name}, which is too long to show")
    return source.text().read()
