"""A class on loopback: a hundred viewers or more, then the memory after two hundred visits.

The viewers speak the page's own websocket protocol, since their browsers would not fit on the
machine beside the server.
"""

import asyncio
import json
import random
import re
import time
from bisect import bisect_left
from itertools import count, cycle

import aiohttp
import numpy as np
from threadpoolctl import threadpool_limits

from dashboard.chapters import CHAPTERS
from dashboard.live.session import Session
from tests.benchmarks.support import release
from tests.benchmarks.support.measuring import Row, duration
from tests.browser import driver

VIEWERS, SECONDS = 100, 60
ARGUMENTS = "class", "--address", "127.0.0.1"
CLASS = [*driver.COMMAND, *ARGUMENTS]
# In these, some sliders solve a whole problem anew, at ten to twenty times the cost of a frame.
COSTLY = ("model", "tomography")
LIGHTER = [name for name in CHAPTERS if name not in COSTLY]


class Viewer:
    async def connect(self, server, chapter):
        self.client, self.numbers = aiohttp.ClientSession(), count()
        page = await (await self.client.get(server.url)).text()
        self.socket = await self.client.ws_connect(
            f"{server.url}/ws",
            origin=f"http://127.0.0.1:{server.port}",
            protocols=["bokeh", re.search(r'"token":\s*"([^"]+)"', page)[1]],
            compress=15,
            max_msg_size=0,
        )
        await self.until("ACK")
        await self.send("PULL-DOC-REQ", {})
        roots = json.loads(await self.until('"roots"'))["doc"]["roots"]
        self.model = {"id": roots[0]["id"]}
        await self.tell("document_ready")
        return await self.ask({"type": "open", "query": f"chapter={chapter}"})

    async def close(self):
        await self.socket.close()
        await self.client.close()

    async def send(self, kind, content):
        for part in ({"msgid": str(next(self.numbers)), "msgtype": kind}, {}, content):
            await self.socket.send_str(json.dumps(part))

    async def until(self, text):
        async with asyncio.timeout(60):
            while text not in (message := await self.socket.receive_str()):
                pass
        return message

    async def tell(self, name, **values):
        entries = {"type": "map", "entries": list(values.items())}
        event = {"type": "event", "name": name, "values": entries}
        await self.send(
            "PATCH-DOC",
            {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]},
        )

    async def ask(self, request):
        await self.tell("data_event", model=self.model, data=json.dumps([0, request]))
        while True:
            (event,) = json.loads(await self.until("esm_event"))["events"]
            reply = json.loads(dict(event["msg_data"]["values"]["entries"])["data"])[1]
            if not reply.get("working"):
                return reply


async def attend(server, chapter, seed, moves, pace=1.0, seated=None):
    """Move a random slider by a few stops each time. Returns waits, faults, and what is shown."""
    viewer, rng, waits, faults = Viewer(), random.Random(seed), [], 0
    opened = await viewer.connect(server, chapter)
    values, data, reply = opened["values"], opened["data"], opened
    shown, usual, offered = dict(values), dict(values), opened["stops"]
    sliders = [name for name in opened["stops"] if not opened["hidden"][name]]
    if seated:
        await seated.wait()
    start = time.perf_counter() + pace * rng.random()
    for move in range(moves):
        # A move that is held up behind the last one is waiting already.
        due = start + pace * move
        await asyncio.sleep(due - time.perf_counter())
        stops = offered[name := rng.choice(sliders)]
        home = bisect_left(stops, usual[name])
        values[name] = rng.choice(
            [stop for stop in stops[max(home - 3, 0) : home + 4] if stop != values[name]]
        )
        reply = await viewer.ask({"type": "set", "values": {name: values[name]}})
        waits.append(time.perf_counter() - due)
        shown |= reply.get("values", {})
        faults += bool(reply.get("error") or reply["notices"])
        # One slider may shorten another's range, and move it with that.
        offered |= (shortened := reply.get("stops", {}))
        values |= {each: shown[each] for each in shortened}
        faults += any(shown[each] != values[each] for each in sliders)
        data |= reply.get("data", {})
    await viewer.close()
    return waits, faults, (reply["query"], data)


async def lesson(server, viewers, chapters):
    seats, seated = zip(range(viewers), cycle(chapters), strict=False), asyncio.Barrier(viewers)
    return await asyncio.gather(
        *(attend(server, name, seat, SECONDS, seated=seated) for seat, name in seats)
    )


def slow_wait(viewers, command=CLASS, chapters=CHAPTERS):
    with driver.Server(command) as server:
        waits = [each[0] for each in asyncio.run(lesson(server, viewers, chapters))]
    return np.percentile(waits, 95)


async def visits(server, number):
    for visit, chapter in zip(range(number), cycle(CHAPTERS), strict=False):
        await attend(server, chapter, random.random() + visit, moves=3, pace=0)
    await asyncio.sleep(5)  # for the last sessions to be discarded
    return sum(process.memory_full_info().pss for process in server.processes()) / 1e6


def cpu_seconds(server):
    return sum(sum(process.cpu_times()[:2]) for process in server.processes())


def checked_lesson(chapters):
    """The 95th percentile of the waits, their median, the CPU's time a move, and the faults."""
    with driver.Server(CLASS) as server:
        before = cpu_seconds(server)
        results = asyncio.run(lesson(server, VIEWERS, chapters))
        waits, faults, pictures = zip(*results, strict=True)
        cost = (cpu_seconds(server) - before) / np.size(waits)
        wrong = sum(faults) + server.log.count("Traceback")
    # Each last picture must be what a fresh session shows for that viewer's own settings.
    with threadpool_limits(1):
        for query, data in pictures:
            wrong += json.loads(json.dumps(Session(CHAPTERS).on_open(query)["data"])) != data
    return *np.percentile(waits, [95, 50]), cost, wrong


def most_viewers(chapters, most, held, step=20):
    """Upward from a number that is `held`, or else downward."""
    if held:
        while slow_wait(most + step, chapters=chapters) < 0.5:
            most += step
        return most
    fewer = range(most - step, 0, -step)
    return next((each for each in fewer if slow_wait(each, chapters=chapters) < 0.5), 0)


def rows():
    lessons = (checked_lesson(LIGHTER) for _ in range(3))
    tails, medians, costs, faults = zip(*lessons, strict=True)
    slow_in_all, *_, faults_in_all = checked_lesson(CHAPTERS)
    slow, wrong = np.median(tails), sum(faults) + faults_in_all
    # The release lacks several chapters, one of them costly, so its lesson is the lighter.
    theirs = release.command(*ARGUMENTS), [name for name in CHAPTERS if name in release.FIRST_HAS]
    work = f"{VIEWERS} viewers, none in {' or '.join(COSTLY)}: 95th percentile, middle of three"
    result = "; ".join(
        f"{duration(tail)} (median {duration(median)}, {duration(cost)} of CPU a move)"
        for tail, median, cost in zip(tails, medians, costs, strict=True)
    )
    against = duration(slow_wait(VIEWERS, *theirs))
    yield Row(work, duration(slow), against, result, "< 500 ms", slow < 0.5)
    yield Row("Errors, or another viewer's state", str(wrong), "", "", "0", wrong == 0)
    for where, chapters, wait in (("those", LIGHTER, slow), ("all", CHAPTERS, slow_in_all)):
        most = most_viewers(chapters, VIEWERS, wait < 0.5)
        work = f"The most viewers within that, in {where} chapters"
        yield Row(work, str(most), "", "", f"≥ {VIEWERS}", most >= VIEWERS)

    with driver.Server(CLASS) as server:
        first, last = (asyncio.run(visits(server, number)) for number in (20, 180))
    sizes = f"{last:.0f} MB", f"{first:.0f} MB", f"{last / first - 1:+.0%}"
    yield Row("Memory after 200 visits against after 20", *sizes, "≤ +20%", last <= 1.2 * first)
