"""Print an exported talk to PDF, with whichever Chromium browser is installed."""

import asyncio
import base64
import json
import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from tornado.websocket import websocket_connect

from core import InputError

_BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_FLAGS = ("--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking")
_SECONDS = 180
_INSTEAD = "Or write an .html file, and print that from any browser."


def find_browser() -> str | None:
    named = os.environ.get("MUD_EXPLORER_BROWSER")
    return next(filter(None, map(shutil.which, [named] if named else _BROWSERS)), None)


def browser() -> str:
    if found := find_browser():
        return found
    raise InputError(
        "a PDF needs Chrome, Chromium or Edge; install one, or set MUD_EXPLORER_BROWSER to its "
        f"path. {_INSTEAD}"
    )


def pdf(page: bytes) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "talk.html").write_bytes(page)
        command = [browser(), *_FLAGS, "--remote-debugging-port=0", f"--user-data-dir={folder}"]
        # Chromium does not start as root otherwise. The page is our own, and loads nothing.
        command += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
            try:
                return asyncio.run(asyncio.wait_for(_print(folder, process), _SECONDS))
            except (OSError, KeyError):
                raise InputError(f"{command[0]} did not print the talk. {_INSTEAD}") from None
            finally:
                process.terminate()


async def _print(folder: Path, process: "subprocess.Popen[bytes]") -> bytes:
    """By the DevTools protocol, since the command line cannot wait until the slides are drawn."""
    address: list[str] = []
    while len(address) < 2:
        if process.poll() is not None:
            raise ConnectionError
        await asyncio.sleep(0.1)
        with suppress(OSError):
            address = (folder / "DevToolsActivePort").read_text().split()
    socket = await websocket_connect(f"ws://127.0.0.1:{''.join(address)}", max_message_size=2**30)
    numbers, session = count(), dict[str, str]()

    async def call(method: str, **params: Any) -> Any:
        number = next(numbers)
        await socket.write_message(
            json.dumps({"id": number, "method": method, "params": params, **session})
        )
        while message := await socket.read_message():
            if (reply := json.loads(message)).get("id") == number:
                return reply["result"]
        raise ConnectionError

    target = await call("Target.createTarget", url=(folder / "talk.html").as_uri())
    session |= await call("Target.attachToTarget", targetId=target["targetId"], flatten=True)
    ready = "Boolean(document.querySelector('#sheets[data-ready]'))"
    while not (await call("Runtime.evaluate", expression=ready))["result"].get("value"):
        await asyncio.sleep(0.2)
    printed = await call("Page.printToPDF", preferCSSPageSize=True, printBackground=True)
    socket.close()
    return base64.b64decode(printed["data"])
