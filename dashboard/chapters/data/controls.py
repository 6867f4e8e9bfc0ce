"""The data chapter's controls, and the files behind them. Uploads live here and nowhere else."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

import core
from core import InputError, estimation
from core.examples import cooling
from core.files.ensembles import read_either
from core.files.records import Ensemble, Observations
from core.files.source import Source
from core.initial import COLUMN
from dashboard.shell.controls import (
    Choice,
    Controls,
    Pick,
    Seed,
    Slider,
    Text,
    Ticks,
    logarithmic,
)
from dashboard.shell.frame import indexed

TYPED = "as typed"
_LONGEST_SHOWN = 100_000
_OF_THE_DATA = ("parameters", "components", "sigma", "first", "last", "initial", "across", "up")
_OF_ENSEMBLES = ("source", "map", "distributions", "seed", *_OF_THE_DATA[:-2])


@dataclass(frozen=True)
class Pair:
    """An ensemble with observations that match it."""

    ensemble: Ensemble
    observations: Observations
    measurements: int
    proposed: list[str]

    @classmethod
    def matched(cls, ensemble: Ensemble, observations: Observations) -> "Pair":
        observed = estimation.observed_columns(ensemble, observations)
        proposed = estimation.proposed_parameters(ensemble, observed)
        return cls(ensemble, observations, len(np.unique(observed)), proposed)

    @cached_property
    def sigma(self) -> float:
        """The file's typical σ, or else a first guess from the spread of the runs."""
        if self.observations.sigma is not None:
            return float(np.median(self.observations.sigma))
        if self.observations.noiseless:
            return estimation.PAPER_SIGMA
        observed = estimation.observed_columns(self.ensemble, self.observations)
        return float(f"{self.ensemble.values[:1000, observed].std(axis=0).mean() / 2:.1g}") or 1.0


@cache
def example() -> Pair:
    return Pair.matched(
        core.read_ensemble(cooling.ENSEMBLE), core.read_observations(cooling.OBSERVATIONS)
    )


class Data(Controls):
    mode = Choice({"ensemble": "Ensemble", "linear": "Linear problem"}, label="Work with")
    source = Choice({"example": "The example", "yours": "Your files"}, label="Data")
    parameters = Ticks(default=[], label="Parameters")
    map = Choice({"pca": "PCA", "wme": "Weighted mean error"}, label="Map")
    components = Slider(1, range(1, 13), label="PCA components")
    sigma = Slider(
        1.0,
        logarithmic(1e-40, 1e40),
        label="Noise σ",
        doc="Where the file gives several, this is their median, and all are scaled with it.",
    )
    first = Slider(1, (1, 10**8), label="First measurement")
    last = Slider(1, (1, 10**8), label="Last measurement")
    initial = Pick(default="uniform", label="Initial density")
    distributions = Text(default="", label="One per parameter, such as norm(0, 1)")
    problem = Text(
        default=cooling.PROBLEM.read_text(encoding="utf-8"), label="The problem, as JSON"
    )
    across = Pick(default="", label="Plot across")
    up = Pick(default="", label="Plot up")
    seed = Seed()

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._yours: Pair | None = None
        self._waiting: dict[type, Any] = {}
        # The text of the last problem uploaded and of the last one read, each with its problem.
        self._uploaded: tuple[str, core.LinearProblem] | None = None
        self._parsed: tuple[str, core.LinearProblem] | None = None
        self.reset()

    @property
    def pair(self) -> Pair:
        return self._yours if self._yours and self.source == "yours" else example()

    def linear_problem(self) -> core.LinearProblem:
        for known in (self._parsed, self._uploaded):
            if known and known[0] == self.problem:
                return known[1]
        problem = core.read_linear_problem(
            Source("The problem", self.problem.encode(errors="replace"))
        )
        self._parsed = (self.problem, problem)
        return problem

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of `core.estimate` that these controls stand for."""
        given = self.pair.observations.sigma
        sigma: Any = self.sigma
        if given is not None and self.sigma == self.pair.sigma:
            sigma = None
        elif given is not None and np.ptp(given):
            sigma = (given * self.sigma / self.pair.sigma).tolist()
        return {
            "parameters": self.parameters,
            "map": self.map,
            "components": self.components if self.map == "pca" else None,
            "sigma": sigma,
            "initial": self.distributions if self.initial == TYPED else self.initial,
            "measurements": (self.first, self.last),
            "seed": self.seed,
        }

    def estimate(self) -> estimation.Estimate:
        return core.estimate(self.pair.ensemble, self.pair.observations, **self.arguments())

    def plotted(self) -> list[str]:
        """The parameters that the figures can show."""
        if self.mode == "ensemble":
            return self.parameters
        try:
            problem = self.linear_problem()
        except InputError:
            return [self.across, self.up]
        return [indexed("λ", index + 1) for index in range(problem.A.shape[1])]

    # What the shell asks

    def defaults(self) -> dict[str, Any]:
        pair = self.pair
        names = pair.proposed
        return super().defaults() | {
            "mode": self.mode,
            "source": self.source,
            "parameters": list(names),
            "components": min(len(names), pair.measurements, estimation.MOST_DEFAULT_COMPONENTS),
            "sigma": pair.sigma,
            "last": pair.measurements,
            "problem": self._uploaded[0] if self._uploaded else Data.problem,
        }

    def spelled(self) -> dict[str, str]:
        return super().spelled() | {"source": self.source}

    def limits(self) -> dict[str, tuple[float, float]]:
        count, sigma = self.pair.measurements, self.pair.sigma
        return {
            "sigma": (
                max(float(f"{sigma / 1000:.1g}"), 1e-40),
                min(float(f"{sigma * 1000:.1g}"), 1e40),
            ),
            "first": (1, count),
            "last": (1, count),
            "components": (1, min(count, 12)),
        }

    def stops(self, name: str) -> list[float]:
        if name not in ("first", "last"):
            return super().stops(name)
        count = self.pair.measurements
        return np.linspace(1, count, min(count, 1000)).round().astype(int).tolist()

    def options(self) -> dict[str, Sequence[str]]:
        names, plotted = self.pair.proposed, self.plotted()
        return {
            "parameters": names,
            "initial": ["uniform", "normal", TYPED, *(COLUMN + name for name in names)],
            "across": plotted,
            "up": [name for name in plotted if name != self.across],
        }

    def inactive(self) -> set[str]:
        unused = {
            "problem": self.mode == "ensemble",
            "source": self._yours is None,
            "components": self.map == "wme",
            "distributions": self.initial != TYPED,
            "seed": not self.pair.observations.noiseless,
            "across": len(self.plotted()) < 2,
            "up": len(self.plotted()) < 2,
        }
        hidden = {name for name, is_unused in unused.items() if is_unused}
        return hidden | set(_OF_ENSEMBLES) if self.mode == "linear" else hidden

    def apply(self, values: Mapping[str, Any]) -> list[str]:
        if values.get("source") == "yours" and self._yours is None:
            kept = {k: v for k, v in values.items() if k not in ("source", *_OF_THE_DATA)}
            lost = "A link holds no files, so this is the example. Add your files again."
            return [lost, *super().apply(kept)]
        if values.get("source", self.source) in {"example", "yours"} - {self.source}:
            self._use(values["source"])
        problems = super().apply(values)
        # A column of density values is no parameter.
        self.parameters = [name for name in self.parameters if COLUMN + name != self.initial]
        return problems + super().apply({})

    def receive(self, files: Mapping[str, bytes]) -> list[str]:
        read: dict[type, Any] = {}
        text = ""
        for name, content in files.items():
            source = Source(name, content)
            item = (
                core.read_linear_problem(source)
                if source.suffix == ".json"
                else read_either(source)
            )
            if type(item) in read:
                raise InputError(f"{name}: another of these files is of the same kind; add one")
            read[type(item)] = item
            if isinstance(item, core.LinearProblem):
                text = (
                    source.text().read()
                    if len(content) <= _LONGEST_SHOWN
                    else json.dumps(f"{name}, which is too long to show")
                )

        problem = read.pop(core.LinearProblem, None)
        notices = self._pair_up(read) if read else []
        if problem:
            self._uploaded = (text, problem)
            self.param.update(mode="linear", problem=text)
        self.apply({})
        return notices

    def _pair_up(self, new: dict[type, Any]) -> list[str]:
        """Use the new files with their partners. One that has none yet waits for it."""
        if Ensemble in new and new[Ensemble].observations:
            new.setdefault(Observations, new[Ensemble].observations)
        current: dict[type, Any] = {
            Ensemble: self.pair.ensemble,
            Observations: self.pair.observations,
        }
        causes = []
        for files in (current | self._waiting | new, current | new):
            try:
                self._yours = Pair.matched(files[Ensemble], files[Observations])
            except InputError as error:
                causes.append(error)
                continue
            self._waiting = {}
            self._use("yours")
            self.mode = "ensemble"
            return []
        if len(new) == 2:
            raise causes[0]
        self._waiting |= new
        name = next(iter(new.values())).source
        partner = "the observations for it" if Ensemble in new else "its ensemble"
        return [f"Read {name}, but it is not in use yet: add {partner}. So far, {causes[0]}"]

    def _use(self, source: str) -> None:
        self.source = source
        defaults = self.defaults()
        self.param.update({name: defaults[name] for name in _OF_THE_DATA})
