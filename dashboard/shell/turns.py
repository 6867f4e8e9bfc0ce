"""Answers are made on threads, off the event loop, and the quick ones take turns.

Frames made side by side fight over the interpreter, and each takes a third longer. One that
outlasts its turn goes on beside the next, so a slow request holds nobody up for long.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

# Threads start on demand, and a viewer has one request in flight, so there is one for each.
_THREADS = ThreadPoolExecutor(max_workers=256, thread_name_prefix="frame")
_TURN_SECONDS = 0.06


class Turns:
    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop, self._turn, self._waiting = loop, asyncio.Lock(), 0

    @property
    def crowded(self) -> bool:
        return self._waiting > 1

    def start(self, work: Callable[[], str]) -> asyncio.Future[str]:
        """Out of turn, for work that only waits for another process."""
        return self._loop.run_in_executor(_THREADS, work)

    async def take(self, work: Callable[[], str]) -> asyncio.Future[str]:
        """Returns when the work is done, or its turn is over."""
        self._waiting += 1
        async with self._turn:
            self._waiting -= 1
            started = self.start(work)
            await asyncio.wait([started], timeout=_TURN_SECONDS)
        return started


turns_of = cache(Turns)
