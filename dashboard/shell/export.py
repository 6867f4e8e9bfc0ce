"""Things to take away: a figure's data, and a page that works without Python or a network."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh.resources import Resources
from markupsafe import Markup

from core import InputError
from core.files.writing import csv_bytes
from dashboard.shell import markup, messages
from dashboard.shell.chapter import Chapter, File
from dashboard.shell.controls import Controls
from dashboard.shell.figures import Layer
from dashboard.shell.frame import Columns, View

_MOST_FRAMES = 101


def figure_csv(chapter: Chapter, controls: Controls, name: str) -> File:
    """One row per point drawn. `part` tells apart the lines of one series."""
    figure = next(each for each in chapter.figures if each.name == name)
    frame = chapter.frame(controls)
    view = frame.views.get(name, View())
    head = ("series", "part", view.x_label or figure.x.label, view.y_label or figure.y.label)
    rows: list[tuple[Any, ...]] = [(*head, "value")]
    for layer in {layer.data: layer for layer in figure.layers}.values():
        if layer.data in frame.data:
            series = layer.label or layer.data.replace("_", " ")
            rows += [(series, *row) for row in _rows(layer, frame.data[layer.data])]
    return File(f"{chapter.name}-{name}.csv", csv_bytes(rows))


def _rows(layer: Layer, columns: Columns) -> Iterator[tuple[Any, ...]]:
    x, y = np.atleast_2d(columns["x"], columns["y"])
    value = columns.get("value", columns.get("text", np.array([""])))
    if layer.kind == "image":
        x, y = np.meshgrid(_centres(x[0], value.shape[1]), _centres(y[0], value.shape[0]))
    elif layer.kind in ("lines", "fills"):
        value = value[:, None]
    table = np.broadcast_arrays(np.arange(1, len(x) + 1)[:, None], x, y, value)
    return zip(*(column.ravel().tolist() for column in table), strict=True)


def _centres(span: np.ndarray, count: int) -> np.ndarray:
    return span[0] + (np.arange(count) + 0.5) * (span[1] - span[0]) / count


def slide(chapter: Chapter, controls: Controls, slider: str) -> File:
    """One HTML file holding the chapter's frames over a slider's range."""
    usable = set(messages.control_parts(controls)["stops"]) - controls.inactive()
    if slider not in usable:
        names = ", ".join(name for name in controls.declared() if name in usable)
        raise InputError(f"{chapter.name} has no slider “{slider}” here; choose from {names}")
    current, stops = getattr(controls, slider), controls.stops(slider)
    chosen = np.linspace(0, len(stops) - 1, min(len(stops), _MOST_FRAMES)).round().astype(int)
    stops = sorted({current, *(stops[index] for index in chosen)})

    first = messages.frame_parts(chapter, chapter.frame(controls))
    frames = [_frame_at(chapter, controls, slider, stop, first) for stop in stops]
    opening = {
        "html": markup.render("slide_page", chapter=chapter, slider=slider, controls=controls),
        "chapter": chapter.name,
        "title": chapter.title,
        "display": {},
        **messages.page(chapter),
        "tour": [],
        "values": {slider: current},
        "stops": {slider: stops},
    }
    html = markup.render(
        "slide",
        title=chapter.title,
        logo=markup.logo(),
        scripts=map(Markup, Resources("inline", components=["bokeh", "bokeh-mathjax"]).js_raw),
        import_map=_script_json(markup.import_map()),
        recording=_script_json(
            {"look": markup.look(), "opening": opening, "first": first, "frames": frames}
        ),
    )
    return File(f"{chapter.name}-{slider}.html", html.encode())


def _frame_at(
    chapter: Chapter, controls: Controls, slider: str, value: float, first: messages.Parts
) -> dict[str, Any]:
    """How the frame at this value differs from the first, or why there is none."""
    before = controls.values()
    try:
        controls.apply({slider: value})
        return messages.changes(first, messages.frame_parts(chapter, chapter.frame(controls)))
    except InputError as error:
        return {"error": str(error)}
    finally:
        controls.param.update(before)


def _script_json(value: Any) -> Markup:
    """JSON that cannot end the script element around it."""
    return Markup(json.dumps(value, separators=(",", ":")).replace("<", "\\u003c"))
