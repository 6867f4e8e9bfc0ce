"""The Panel component that connects a browser to its session."""

import asyncio
import json
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import param
from panel.custom import JSComponent

from dashboard.shell import markup
from dashboard.shell.chapter import Chapter
from dashboard.shell.session import Session

# Frames are computed off the event loop, so one viewer's slow request holds up nobody else.
# Threads start on demand, and a viewer has one request in flight, so there is one for each.
_WORKERS = ThreadPoolExecutor(max_workers=64, thread_name_prefix="frame")


class Connection(JSComponent):
    """The whole page; or, given a `query`, the chapter it names as a notebook cell's output."""

    query = param.String(default="")
    look = param.Dict()
    mathjax = param.String(default="", doc="Bokeh's MathJax bundle, which a notebook lacks.")

    _esm = 'export { render } from "mud/live";'
    _importmap = markup.import_map()

    def __init__(self, chapters: Mapping[str, Chapter], **params: Any) -> None:
        super().__init__(look=markup.look(), margin=0, **params)
        self._session = Session(chapters)
        self._in_turn = asyncio.Lock()

    def _get_model(self, *args: Any, **kwargs: Any) -> Any:
        model: Any = super()._get_model(*args, **kwargs)
        # None is needed, and a process that has not served a page yet would link them to a CDN.
        model.stylesheets = []
        return model

    async def _handle_msg(self, message: str) -> None:  # type: ignore[override]
        async with self._in_turn:
            reply = await asyncio.get_running_loop().run_in_executor(
                _WORKERS, self._answer, message
            )
        self._send_msg(reply)

    def _answer(self, message: str) -> str:
        # One JSON string passes through Bokeh's serialiser untouched, which is much the fastest.
        number, request = json.loads(message)
        return json.dumps([number, self._session.answer(request)], separators=(",", ":"))
