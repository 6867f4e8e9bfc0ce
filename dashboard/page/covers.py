"""A small sketch of each chapter for the opening page, drawn from its real first frame."""

import base64
import struct
import zlib
from collections.abc import Iterator
from functools import cache

import numpy as np
from markupsafe import Markup

from dashboard.kit.chapter import Chapter
from dashboard.kit.figures import Figure, Fills, Image, Layer, Lines, Points
from dashboard.kit.frame import Frame, View
from dashboard.page.markup import render

_WIDTH, _HEIGHT = 240, 90


@cache
def cover(chapter: Chapter) -> Markup:
    """One figure fills it. Several, named between spaces, stand whole and side by side."""
    figures, names = {each.name: each for each in chapter.figures}, chapter.cover.split()
    frame = chapter.frame(chapter.controls())
    width = _WIDTH if len(names) == 1 else min(_WIDTH / len(names), _HEIGHT)
    shapes = [
        shape
        for place, name in enumerate(names)
        for shape in _shapes(figures[name], frame, _WIDTH * (place + 0.5) / len(names), width)
    ]
    # Pictures glow on the dark, so a cover with one takes its darkest colour in either theme.
    night = next((layer.colours[0] for layer, _ in shapes if isinstance(layer, Image)), None)
    size = {"width": _WIDTH, "height": _HEIGHT, "scale": (width / _WIDTH) ** 0.5}
    return Markup(render("cover", shapes=shapes, night=night, **size))


def _shapes(
    figure: Figure, frame: Frame, centre: float, width: float
) -> Iterator[tuple[Layer, dict[str, object]]]:
    """Each with its SVG attributes."""
    view = frame.views.get(figure.name, View())
    height = width / figure.aspect if figure.aspect else _HEIGHT
    # A square is cut to a strip, which is slid to where its single markers are.
    markers = [frame.data.get(each.data) for each in figure.layers if isinstance(each, Points)]
    few = [each["y"] for each in markers if each and 0 < len(each["y"]) < 3]
    aim = _offset(np.concatenate(few), view.y or figure.y.span, figure.y.log).mean() if few else 0
    slack = max(height - _HEIGHT, 0) / 2
    middle = _HEIGHT / 2 + np.clip(height * aim, -slack, slack)
    for layer in figure.layers:
        if layer.data not in frame.data or not isinstance(layer, Lines | Fills | Points | Image):
            continue
        columns = frame.data[layer.data]
        x = centre + width * _offset(columns["x"], view.x or figure.x.span, figure.x.log)
        y = middle - height * _offset(columns["y"], view.y or figure.y.span, figure.y.log)
        if isinstance(layer, Image):
            box = {"x": x[0], "y": y[1], "width": x[1] - x[0], "height": y[0] - y[1]}
            yield layer, {"href": _png(layer, columns["value"]), **box}
            continue
        for across, down in zip(*np.atleast_2d(x, y), strict=True):
            yield layer, {"d": _path(across, down, joined=not isinstance(layer, Points))}


def _path(x: np.ndarray, y: np.ndarray, *, joined: bool) -> str:
    """An SVG path of steps from point to point, which compress far better than the points do."""
    steps = np.diff(np.round([x, y], 1), prepend=0).T.tolist()
    # A marker is a line of no length with round ends.
    return "M" + ("l" if joined else "h0m").join(f"{a:.1f} {b:.1f}" for a, b in steps) + "h0"


def _offset(values: np.ndarray, span: tuple[float, float], log: bool) -> np.ndarray:
    """From the middle of the span, as a share of it."""
    values, (low, high) = (np.log(values), np.log(span)) if log else (values, np.array(span))
    return (values - low) / (high - low) - 0.5


def _png(layer: Image, values: np.ndarray) -> str:
    """The picture in its colours, as an address."""
    levels = np.linspace(*layer.span, len(layer.colours))
    channels = np.transpose([list(bytes.fromhex(colour[1:])) for colour in layer.colours])
    pixels = np.dstack([np.interp(values[::-1], levels, each) for each in channels])
    chunks = (
        b"IHDR" + struct.pack(">IIBB3x", *values.shape[::-1], 8, 2),  # 8 bits each of R, G and B
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels.astype("u1"))),
        b"IEND",
    )
    content = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(f">I{len(each)}sI", len(each) - 4, each, zlib.crc32(each)) for each in chunks
    )
    return f"data:image/png;base64,{base64.b64encode(content).decode()}"
