"""What the readers return."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from core.checks import Array, InputError
from core.files.names import Names, folded


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry per measurement; a name may repeat. `noiseless` values still need their noise."""

    source: str
    names: list[str]
    values: Array
    sigma: Array | None = None
    rows: list[int] | None = None
    noiseless: bool = False
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`values` has a row per run and a column per name.

    A data set of arrays also says which columns are `parameters`, and may bring its own
    `observations`, the `times` of its columns, and the `domain` and `truth` of its parameters.
    `unusable` explains each column that holds no numbers.
    """

    source: str
    names: list[str]
    values: Array
    parameters: list[str] = field(default_factory=list)
    observations: Observations | None = None
    times: np.ndarray | None = None
    domain: dict[str, tuple[float, float]] = field(default_factory=dict)
    truth: dict[str, float] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def column(self, name: str) -> int:
        try:
            return self._index.index(name)
        except InputError as error:
            raise InputError(
                self.unusable.get(folded(name), f"{self.source} has {error}")
            ) from None

    @cached_property
    def _index(self) -> Names:
        return Names(self.names)
