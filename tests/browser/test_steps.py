"""Every step shows all that it speaks of, on every screen; and any word can be asked about."""

import io
import os
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect
from pytest import approx

from dashboard.chapters import CHAPTERS

PHONE = {"size": (390, 844), "is_mobile": True, "has_touch": True}

# The names of those that are not wholly on the screen, or are covered, or too small to read.
OUT_OF_VIEW = """(selectors) => selectors.filter((selector) => {
  const node = [...document.querySelectorAll(selector)].find((each) => each.checkVisibility());
  if (!node) return true;
  const { left, right, top, bottom, width, height } = node.getBoundingClientRect();
  const onTop = node.contains(document.elementFromPoint(left + width / 2, top + height / 2));
  const framed = left >= 0 && top >= 0 && right <= innerWidth + 1 && bottom <= innerHeight + 1;
  return !framed || !onTop || (selector.endsWith(".plot") && Math.min(width, height) < 105);
})"""


def walk(tab, chapter, label):
    """Set MUD_EXPLORER_SHOTS to a folder, to keep a picture of each step."""
    faults = {}
    for number, step in enumerate(chapter.tour, 1):
        figures = [f"[data-figure={name}] .plot" for name in step.figures if name != "readouts"]
        controls = [f"[data-control={name}]" for name in step.controls]
        verdict = [".readouts > :first-child"] * ("readouts" in step.figures)
        for _ in range(2 if step.question else 1):
            wanted = [".tour p", ".tour .formula > .tex", *figures, *controls, *verdict]
            if hidden := tab.page.evaluate(OUT_OF_VIEW, wanted):
                faults[number] = hidden
            if folder := os.environ.get("MUD_EXPLORER_SHOTS"):
                tab.page.screenshot(path=Path(folder) / f"{label}-{chapter.name}-{number}.png")
            shown = tab.text(".tour")
            if step is not chapter.tour[-1] or step.title not in shown:
                tab.press("ArrowRight")
        assert step.title in shown
    assert tab.page.locator("[data-mml-node=merror], [data-mml-node=mtext][fill=red]").count() == 0
    return faults


@pytest.mark.parametrize("present", [0, 1])
@pytest.mark.parametrize("screen", [{"size": (1920, 1080)}, {"size": (1024, 768)}, PHONE], ids=str)
def test_each_step_has_its_figures_formula_and_controls_in_view(visit, screen, present):
    tab, faults = visit(f"present={present}", **screen), {}
    for name, chapter in CHAPTERS.items():
        tab.follow(f"chapter={name}&step=1&present={present}")
        faults[name] = walk(tab, chapter, f"{screen['size'][0]}-{present}")
    assert {name: each for name, each in faults.items() if each} == {}


def test_presenting_is_legible_and_survives_a_zoom(visit):
    query = "chapter=geometry&step=4&reveal=1&present=1"
    size = "(node) => parseFloat(getComputedStyle(node).fontSize)"
    assert visit(query, size=(1024, 768)).page.locator(".verdict").evaluate(size) >= 16
    zoomed = visit(query, size=(683, 384)).page
    assert zoomed.locator("figure:visible .plot").bounding_box()["height"] > 170


def test_terms_and_symbols_give_their_meanings(visit):
    tab = visit("").page
    tab.get_by_role("link", name="Start with").click()
    tab.locator(".tour p:visible span", has_text="belief").hover()
    expect(tab.get_by_role("tooltip")).to_contain_text("before the data")
    tab.locator(".formula:visible > .tex g[class*=term-]").last.click(force=True)
    expect(tab.get_by_role("tooltip")).to_have_text("the initial density")
    tab.get_by_role("button", name="Glossary").click()
    tab.get_by_role("link", name="MAP wins").click()
    expect(tab.locator(".tour")).to_contain_text("MAP, with a fair α, wins", use_inner_text=True)


def test_pointing_at_a_sample_lights_it_in_both_spaces(visit):
    tab = visit("chapter=update&layer=2&samples=20")
    drawn = tab.drawn()
    for layer, index in (("samples", 6), ("outputs", 11)):
        tab.page.mouse.move(*tab.screen_point(layer, *(each[index] for each in drawn[layer])))
        lit = tab.settle().drawn()
        assert lit["lit"] == [approx([each[index]]) for each in drawn["samples"]]
        assert lit["lit_output"][0] == approx([drawn["outputs"][0][index]])


def test_a_finger_drags_the_mean_any_way_and_scrolls_elsewhere(visit):
    tab = visit("chapter=geometry", **PHONE)
    session = tab.page.context.new_cdp_session(tab.page)

    def swipe(start, stop):
        (x, y), (_, end) = (tab.screen_point("path", *each) for each in (start, stop))
        for kind, share in [("touchStart", 0), *(("touchMove", n / 8) for n in range(1, 9))]:
            points = [{"x": x, "y": y + share * (end - y)}]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return tab.rest().drawn()["mean"], tab.page.evaluate("scrollY")

    assert swipe((0.25, 0.25), (0.25, 0.6)) == ([approx([0.25]), approx([0.6], abs=0.011)], 0)
    mean, scrolled = swipe((0.7, 0.3), (0.7, 0.7))
    assert (mean, scrolled > 50) == ([approx([0.25]), approx([0.6], abs=0.011)], True)


def test_a_dark_page_prints_light(visit):
    tab = visit("chapter=repeated&theme=dark")
    plot = tab.page.locator("[data-figure=spectrum] .plot")
    size = plot.bounding_box()["width"]
    tab.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    tab.page.emulate_media(media="print")
    assert min(Image.open(io.BytesIO(plot.screenshot())).resize((1, 1)).getpixel((0, 0))) > 220
    assert plot.bounding_box()["width"] == approx(size, abs=1)
