"""Bokeh's and Panel's scripts, compressed once and not for each viewer."""

import asyncio
import gzip
import re
import threading
from functools import cache
from importlib import metadata
from pathlib import Path

from bokeh.util.paths import static_path
from tornado.web import RequestHandler

_SCRIPTS = {f"js/{path.name}": path for path in (static_path() / "js").glob("*.min.js")}
# Found without importing Panel, so that the packing can start before that.
_PANEL = Path(str(metadata.distribution("panel").locate_file("panel/dist")))
_SCRIPTS |= {
    f"extensions/panel/{path.relative_to(_PANEL).as_posix()}": path
    for path in (_PANEL / "panel.min.js", *_PANEL.glob("bundled/reactiveesm/*/dist/*.min.js"))
}


@cache
def _packed(name: str) -> bytes:
    return gzip.compress(_SCRIPTS[name].read_bytes(), 6)


@cache
def packing() -> threading.Thread:
    """Pack them all ahead. zlib frees the interpreter, so this costs the caller no time."""
    packer = threading.Thread(target=lambda: list(map(_packed, _SCRIPTS)), daemon=True)
    packer.start()
    return packer


class Scripts(RequestHandler):
    # One name has a "^", which some browsers send as it is and others as "%5E".
    ROUTE = f"/static/({'|'.join(map(re.escape, _SCRIPTS))})".replace(r"\^", r"(?:\^|%5E)")

    async def get(self, name: str) -> None:
        self.set_header("Content-Type", "text/javascript")
        self.set_header("Vary", "Accept-Encoding")
        # The address of one that may be kept holds its version.
        self.set_header(
            "Cache-Control", "max-age=31536000" if self.get_argument("v", "") else "no-cache"
        )
        if "gzip" not in self.request.headers.get("Accept-Encoding", ""):
            return self.write(_SCRIPTS[name].read_bytes())
        self.set_header("Content-Encoding", "gzip")
        self.write(await asyncio.get_running_loop().run_in_executor(None, _packed, name))

    head = get
