"""The data chapter's controls, whose ranges and choices follow the files in use."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

import core
from core import InputError
from core.calibration import estimation
from core.calibration.initial import COLUMN
from core.calibration.measured import AUTO
from core.examples import cooling
from core.words import join_names, lambdas, split_names
from dashboard.chapters.data.files import Files, Pair, example
from dashboard.shell.controls import (
    Choice,
    Controls,
    Pick,
    Seed,
    Slider,
    Switch,
    Text,
    Ticks,
    linear,
    logarithmic,
)

TYPED = "as typed"
_OF_THE_NOISE = ("sigma", "auto_sigma", "correlation", "exclude", "first", "last")
_OF_THE_DATA = ("parameters", "components", *_OF_THE_NOISE, "initial", "across", "up")
_OF_ENSEMBLES = ("source", "map", "auto_components", "distributions", "seed", *_OF_THE_DATA[:-2])


class Data(Controls):
    mode = Choice({"ensemble": "Ensemble", "linear": "Linear problem"}, label="Work with")
    source = Choice({"example": "The example", "yours": "Your files"}, label="Data")
    parameters = Ticks(default=[], label="Parameters")
    map = Choice({"pca": "PCA", "wme": "Weighted mean error"}, label="Map")
    auto_components = Switch(
        default=False, label="Auto components", doc="Keep those that rise above the noise."
    )
    components = Slider(1, range(1, 13), label="PCA components")
    auto_sigma = Switch(default=False, label="Auto sigma", doc="Estimate σ from the residuals.")
    sigma = Slider(
        1.0,
        logarithmic(1e-153, 1e153),
        label="Sigma, the noise",
        doc="Where the file gives several, this is their median, and all are scaled with it.",
    )
    correlation = Slider(
        0.0,
        (*linear(-0.9, 0.9, 0.05), *linear(0.91, 0.99, 0.01)),
        label="Correlation of neighbours",
        doc="Of the noise in measurements that stand next to each other in the ensemble.",
    )
    first = Slider(1, (1, 10**8), label="First measurement")
    last = Slider(1, (1, 10**8), label="Last measurement")
    exclude = Text(default="", label="Exclude, by name")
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
        self._files = Files()
        self.reset()

    @property
    def pair(self) -> Pair:
        return self._files.pair if self._files.pair and self.source == "yours" else example()

    def linear_problem(self) -> core.LinearProblem:
        return self._files.problem(self.problem)

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of `core.estimate` that these controls stand for."""
        given = self.pair.observations.sigma
        sigma: Any = self.sigma
        if given is not None and self.sigma == self.pair.sigma:
            sigma = None
        elif given is not None and np.ptp(given):
            sigma = (given * self.sigma / self.pair.sigma).tolist()
        # The two ends may be dragged past each other, or too close for the components asked.
        first, last = sorted((self.first, self.last))
        components = AUTO if self.auto_components else min(self.components, last - first + 1)
        return {
            "parameters": self.parameters,
            "map": self.map,
            "components": components if self.map == "pca" else None,
            "sigma": AUTO if self.auto_sigma else sigma,
            "correlation": self.correlation,
            "exclude": split_names(self.exclude),
            "initial": self.distributions if self.initial == TYPED else self.initial,
            "measurements": (first, last),
            "seed": self.seed,
        }

    def estimate(self) -> estimation.Estimate:
        return core.estimate(self.pair.ensemble, self.pair.observations, **self.arguments())

    def settings_for(self, remedy: Mapping[str, Any]) -> dict[str, Any]:
        """The controls that stand for these arguments of `core.estimate`."""
        settings = dict(remedy)
        if "exclude" in settings:
            settings["exclude"] = join_names(settings["exclude"])
        if "components" in settings:
            settings["auto_components"] = False
        if "sigma" in settings:
            settings["auto_sigma"] = settings["sigma"] == AUTO
        return {name: value for name, value in settings.items() if value != AUTO}

    def plotted(self) -> list[str]:
        """The parameters that the figures can show."""
        if self.mode == "ensemble":
            return self.parameters
        try:
            problem = self.linear_problem()
        except InputError:
            return [self.across, self.up]
        return lambdas(problem.A.shape[1])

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
            "problem": self._files.problem_text or Data.problem,
        }

    def spelled(self) -> dict[str, str]:
        return super().spelled() | {"source": self.source}

    def limits(self) -> dict[str, tuple[float, float]]:
        count = self.pair.measurements
        low, high = (float(f"{self.pair.sigma * factor:.1g}") for factor in (1e-3, 1e3))
        return {
            "sigma": (low, high),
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
            "source": self._files.pair is None,
            "auto_components": self.map == "wme",
            "components": self.map == "wme" or self.auto_components,
            "sigma": self.auto_sigma,
            "distributions": self.initial != TYPED,
            "seed": not self.pair.observations.noiseless,
            "across": len(self.plotted()) < 2,
            "up": len(self.plotted()) < 2,
        }
        hidden = {name for name, is_unused in unused.items() if is_unused}
        return hidden | set(_OF_ENSEMBLES) if self.mode == "linear" else hidden

    def apply(self, values: Mapping[str, Any]) -> list[str]:
        if values.get("source") == "yours" and self._files.pair is None:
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
        arrival = self._files.add(files, self.pair)
        if arrival.pair:
            self._use("yours")
            self.mode = "ensemble"
        if arrival.problem:
            self.param.update(mode="linear", problem=self._files.problem_text)
        self.apply({})
        return arrival.notices

    def _use(self, source: str) -> None:
        self.source = source
        defaults = self.defaults()
        self.param.update({name: defaults[name] for name in _OF_THE_DATA})
