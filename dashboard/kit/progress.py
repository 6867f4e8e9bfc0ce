"""How a frame that takes long tells the viewer who waits for it how far it has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Report = Callable[[float], object]

_REPORT: ContextVar[Report] = ContextVar("report", default=float)


@contextmanager
def reporting_to(report: Report) -> Iterator[None]:
    """Within this, `report` is told what share of a long task is done."""
    token = _REPORT.set(report)
    try:
        yield
    finally:
        _REPORT.reset(token)


def counter(total: int) -> Callable[[int], None]:
    """A function to be told how many more of the `total` steps are done, as `calibrate` does."""
    report, done = _REPORT.get(), 0

    def advance(more: int) -> None:
        nonlocal done
        done += more
        report(min(done / total, 1))

    return advance
