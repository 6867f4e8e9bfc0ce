"""Each figure's Bokeh document: from whoever has promised it, or else rendered here, once."""

from collections.abc import Callable
from functools import cache
from typing import Any

from dashboard.shell.figures import Figure

Document = dict[str, Any]

promised: dict[Figure, Callable[[], Document | None]] = {}


@cache
def document(figure: Figure) -> Document:
    if figure in promised and (found := promised[figure]()):
        return found
    from dashboard.shell import plotting  # HoloViews is slow to import, and large

    return plotting.document(figure)
