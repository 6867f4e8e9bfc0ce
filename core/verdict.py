"""Say in plain words whether an estimate can be trusted, and what to try if not."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Verdict:
    kind: Literal["fine", "few_samples", "unpredictable", "no_signal"]
    finding: str
    advice: str

    def __str__(self) -> str:
        return f"{self.finding} {self.advice}"
