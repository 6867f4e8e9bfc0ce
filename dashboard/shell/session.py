"""One viewer's state, and the answer to each request from their browser. It needs no server."""

import base64
import logging
from collections.abc import Mapping
from typing import Any

from core import InputError
from dashboard.shell import links, messages
from dashboard.shell.chapter import Chapter, File
from dashboard.shell.controls import Controls
from dashboard.shell.covers import cover
from dashboard.shell.export import figure_csv, slide
from dashboard.shell.markup import logo, render
from dashboard.shell.uploads import Uploads

Reply = dict[str, Any]

_log = logging.getLogger(__name__)
_OUR_FAULT = "Something went wrong in MUD Explorer itself; the server's log has the details."


class Session:
    def __init__(self, chapters: Mapping[str, Chapter]) -> None:
        self._chapters = chapters
        self._chapter: Chapter | None = None
        self._visited: dict[str, Controls] = {}
        self._sent: messages.Parts = {}
        self._uploads = Uploads()

    def answer(self, request: dict[str, Any]) -> Reply:
        """Never raises: a request that fails comes back as a notice."""
        try:
            arguments = dict(request)
            return getattr(self, f"on_{arguments.pop('type')}")(**arguments)
        except Exception as error:
            return {"failed": True, "notices": [_explain(error)]}

    def on_open(self, query: str, resume: bool = False) -> Reply:
        """Show the page that a link names. `resume` prefers the settings left there before."""
        link = links.read(query, self._chapters)
        self._chapter, self._sent = link.chapter, {}
        reply: Reply = {"chapter": "", "query": "", "display": link.display}
        reply["html"] = render(
            "page", chapter=link.chapter, chapters=self._chapters.values(), logo=logo(), cover=cover
        )
        if link.chapter is None:
            return reply | {"title": "MUD Explorer", "notices": link.notices}

        name = link.chapter.name
        reply |= {"chapter": name, "title": f"{link.chapter.title} · MUD Explorer"}
        reply |= messages.page(link.chapter)
        if resume and name in self._visited:
            return reply | self._show([])
        self._visited.setdefault(name, link.chapter.controls()).reset()
        return reply | self._show(link.notices + self._visited[name].apply(link.settings))

    def on_set(self, values: dict[str, Any], reset: bool = False) -> Reply:
        _, controls = self._current()
        if reset:
            controls.reset()
        return self._show(controls.apply(values))

    def on_chunk(self, batch: float, name: str, size: int, offset: int, content: str) -> Reply:
        self._uploads.add(batch, name, size, offset, base64.b64decode(content))
        return {}

    def on_uploaded(self) -> Reply:
        _, controls = self._current()
        return self._show(controls.receive(self._uploads.take()))

    def on_csv(self, figure: str) -> Reply:
        chapter, controls = self._current()
        return _attachment(figure_csv(chapter, controls, figure))

    def on_export(self, slider: str) -> Reply:
        return _attachment(slide(*self._current(), slider))

    def on_download(self, group: str, label: str) -> Reply:
        chapter, controls = self._current()
        return _attachment(chapter.downloads[group][label](controls))

    def _current(self) -> tuple[Chapter, Controls]:
        if self._chapter is None:
            raise InputError("open a chapter first")
        return self._chapter, self._visited[self._chapter.name]

    def _show(self, notices: list[str]) -> Reply:
        chapter, controls = self._current()
        parts, error = messages.control_parts(controls), ""
        try:
            parts |= messages.frame_parts(chapter, chapter.frame(controls))
        except Exception as cause:
            error = _explain(cause)
            if not self._sent:
                # A first page has no earlier picture to keep, so it gets the default one.
                parts |= messages.frame_parts(chapter, chapter.frame(chapter.controls()))
        changed = messages.changes(self._sent, parts)
        self._sent |= parts
        return changed | {
            "query": links.write(chapter, controls),
            "error": error,
            "notices": notices,
        }


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    _log.error("A request failed", exc_info=error)
    return _OUR_FAULT


def _attachment(file: File) -> Reply:
    return {"name": file.name, "content": base64.b64encode(file.content).decode()}
