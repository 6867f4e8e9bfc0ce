"""What a chapter declares. The shell supplies everything else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from dashboard.shell.controls import Controls
from dashboard.shell.figures import Figure
from dashboard.shell.frame import Frame

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Question:
    """Asked, with these settings, before a step reveals its own."""

    text: str
    settings: Settings = field(default_factory=dict)


@dataclass(frozen=True)
class Step:
    """A stop on the tour. `settings` are changes from the chapter's defaults.

    It shows its `formula`, in TeX, and one or two `figures`. If its words need the tables or the
    verdict even on a phone, "readouts" counts among those.
    """

    title: str
    text: str
    _: KW_ONLY
    formula: str
    figures: Sequence[str]
    controls: Sequence[str]
    settings: Settings = field(default_factory=dict)
    question: Question | None = None


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


@dataclass(frozen=True, kw_only=True, eq=False)
class Chapter:
    """Prose may hold $TeX$, and `formulas` are TeX. The `cover` figure is on the opening page.

    A layout is rows of figure names, as in CSS grid areas, with `readouts` for the tables and
    verdicts. "name*3" fills three columns, and a row that ends in "/ 1.5" is that many times as
    high. `groups` gives the heading that starts at a control. `downloads` are extra files, by
    heading and button, and `accepts` the kinds of file that may be dropped on the page.
    """

    name: str
    label: str
    title: str
    summary: str
    lead: str
    formulas: Sequence[str]
    controls: type[Controls]
    frame: Callable[[Any], Frame]
    figures: Sequence[Figure]
    cover: str
    layouts: Mapping[str, Sequence[str]]
    presets: Mapping[str, Settings]
    tour: Sequence[Step]
    groups: Mapping[str, str] = field(default_factory=dict)
    downloads: Mapping[str, Mapping[str, Callable[[Any], File]]] = field(default_factory=dict)
    accepts: Sequence[str] = ()
