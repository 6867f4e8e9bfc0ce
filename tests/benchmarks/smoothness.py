"""Dragging, playing and starting, beside the first release."""

import os
import tempfile
import time
from contextlib import contextmanager
from unittest import mock

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from dashboard.chapters import CHAPTERS
from tests.benchmarks.painting import DRAG_SECONDS, DRAGGED, UPDATES, watched
from tests.benchmarks.support import release
from tests.benchmarks.support.measuring import Row, duration, faster
from tests.browser import driver

WIRELESS = """
  const { send } = WebSocket.prototype;
  WebSocket.prototype.send = function (message) {
    setTimeout(() => send.call(this, message), 150);
  };
"""
# A hand moves in every frame of the display. Playwright's mouse waits for a frame between moves.
SWEEP = """async (range, seconds) => {
  const start = performance.now();
  for (let elapsed = 0; elapsed < seconds; elapsed = (performance.now() - start) / 1000) {
    const before = range.value;
    range.value = range.max * (0.15 + 0.7 * Math.abs(((elapsed * 2) % 2) - 1));
    if (range.value !== before) range.dispatchEvent(new Event("input"));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  }
}"""
# Seconds from the click to the frame that has every figure in sight.
OPEN = """async (chapter) => {
  const start = performance.now();
  const link = `.bar [data-chapter=${chapter}]`;
  const unseen = (plot) => !plot.offsetHeight || plot.getBoundingClientRect().top > innerHeight;
  const plots = () => [...document.querySelectorAll(".plot")];
  const drawn = () => plots().every((plot) => plot.firstChild || unseen(plot));
  document.querySelector(link).click();
  do await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  while (!(document.querySelector(`${link}[aria-current]`) && drawn()));
  return (performance.now() - start) / 1000;
}"""
PLAYED = ("geometry", "densities", "dimension", "poisson")
PAINT_TIMES = """(since) => {
  const times = new Map();
  for (const { at, canvases } of paints.filter(({ at }) => at > since)) {
    canvases.forEach((each) => times.set(each, [...(times.get(each) ?? []), at]));
  }
  return [...times.values()].sort((a, b) => b.length - a.length)[0];
}"""


def swept(tab, name):
    slider = tab.slider(name)
    slider.hover()
    tab.page.mouse.down()
    slider.evaluate(SWEEP, DRAG_SECONDS)
    tab.page.mouse.up()
    return tab.page.evaluate(UPDATES)


def drag_rate(browser, server, chapter, delayed):
    tab = watched(browser)
    if delayed:
        tab.page.add_init_script(WIRELESS)
    rate = swept(tab.open(server.url, f"chapter={chapter}"), DRAGGED[chapter])
    tab.page.close()
    return rate


def play(browser, server, chapter):
    """Paints a second, and how much the gaps between them vary, as a share of the usual gap."""
    tab = watched(browser).open(server.url, f"chapter={chapter}&present=1")
    control = tab.control(DRAGGED[chapter])
    control.evaluate("(node) => node.classList.add('featured')")
    control.locator("input[type=range]").press("Home")
    since = tab.settle().page.evaluate("performance.now()")
    control.locator("[data-play]").click()
    tab.page.wait_for_timeout(4000)
    gaps = np.diff(tab.page.evaluate(PAINT_TIMES, since))
    tab.page.close()
    low, usual, high = np.percentile(gaps, [25, 50, 75])
    return 1000 / gaps.mean(), (high - low) / usual


def loopback_bytes():
    return psutil.net_io_counters(pernic=True)["lo"].bytes_sent


def first_visit(browser, command, finish=False):
    """Seconds from the command to a drawn chapter, and to a second; and the first's bytes."""
    tab = driver.Tab(browser)
    began = time.perf_counter()
    with driver.Server(command) as server:
        sent = loopback_bytes()
        tab.open(server.url)
        first = time.perf_counter() - began
        tab.page.wait_for_timeout(5000)
        size = loopback_bytes() - sent
        tab.page.evaluate(OPEN, "geometry")
        second = tab.settle().page.evaluate(OPEN, "densities")
        tab.page.close()
        if finish:
            server.with_its_figures()
    return first, second, size


def rates(work, ours, theirs, target):
    result = f"{ours / theirs:.1f}× the paints"
    return Row(
        work, f"{ours:.1f}/s", f"{theirs:.1f}/s", result, f"≥ {target}×", ours >= target * theirs
    )


def first_ever_and_later(browser, command):
    """The very first start on a machine has to render the figures, which later ones find kept."""
    with (
        tempfile.TemporaryDirectory() as kept,
        mock.patch.dict(os.environ, MUD_EXPLORER_CACHE=kept),
    ):
        return first_visit(browser, command, finish=True), first_visit(browser, command)


@contextmanager
def new_servers(commands):
    """A server keeps frames and results, so a second drag on it would be an easier one."""
    with driver.Server(commands[0]) as new, driver.Server(commands[1]) as old:
        yield new.with_its_figures(), old.with_its_figures()


def both_sides(browser, commands):
    """Each drag and play, ours and at once theirs. No server meets a chapter twice."""
    ours, theirs = {}, {}
    for delayed in (False, True):
        with new_servers(commands) as (new, old):
            for name in CHAPTERS:
                ours[name, delayed] = drag_rate(browser, new, name, delayed)
                if name in release.FIRST_HAS:
                    theirs[name, delayed] = drag_rate(browser, old, name, delayed)
    with new_servers(commands) as (new, old):
        for name in PLAYED:
            ours[name], theirs[name] = play(browser, new, name), play(browser, old, name)
    return ours, theirs


def rows():
    commands = (*driver.COMMAND, "--no-browser"), release.command("--no-browser")
    with sync_playwright() as playwright:
        browser = driver.launch(playwright)
        visits = [
            [*first_ever_and_later(browser, commands[0]), first_visit(browser, commands[1])]
            for _ in range(3)
        ]
        first, second, size = np.median(visits, axis=0).T
        for index, start in enumerate(("the first start ever", "a later start")):
            yield faster(f"From the command to the first page, {start}", first[index], first[2], 3)
            waits = duration(second[index]), duration(second[2])
            yield Row("A second chapter then", *waits, "", "< 500 ms", second[index] < 0.5)
        size = size[1:]
        sizes = (f"{each / 1e6:.2f} MB" for each in size)
        share = size[0] / size[1]
        yield Row("Bytes for a first visit", *sizes, f"{share:.0%}", "≤ 1/3", share <= 1 / 3)

        rounds = [both_sides(browser, commands) for _ in range(3)]
    ours, theirs = (
        {work: np.median([each[work] for each in side], axis=0) for work in side[0]}
        for side in zip(*rounds, strict=True)
    )
    for delayed, target, words in ((False, 2, ""), (True, 3, ", 150 ms away")):
        # A chapter that the release lacks is set against the median of its others.
        usual = np.median([theirs[name, delayed] for name in CHAPTERS if name in release.FIRST_HAS])
        for name in CHAPTERS:
            against = (
                (usual, 1) if name not in release.FIRST_HAS else (theirs[name, delayed], target)
            )
            yield rates(f"Drag in `{name}`{words}", ours[name, delayed], *against)
    for name in PLAYED:
        (rate, spread), (against, _) = ours[name], theirs[name]
        yield rates(f"Play in `{name}`", rate, against, 2.5)
        yield Row("Spread of its gaps", f"{spread:.0%}", "", "", "≤ 50%", spread <= 0.5)
