from playwright.sync_api import expect
from pytest import approx

PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def test_a_problem_is_pasted_typed_slid_and_undone(visit):
    tab = visit("chapter=linear")
    keys = tab.page.keyboard

    def box(name):
        return tab.page.get_by_role("textbox", name=name, exact=True)

    def mud():
        return [each[0] for each in tab.settle().drawn()["mud"]]

    box("A[1, 1]").focus()
    box("A[1, 1]").evaluate(PASTE, "2\t0\n0\t4\n")
    assert mud() == approx([0.75, 0.5])
    expect(tab.control("spread_3")).to_be_hidden()

    keys.press("ArrowRight")
    keys.press("ArrowDown")
    keys.type("x\n")
    expect(box("A[2, 2]")).to_have_attribute("aria-invalid", "true")
    assert mud() == approx([0.75, 0.5])
    box("A[2, 2]").focus()
    keys.type("0.25")
    keys.press("Tab")
    assert mud() == approx([0.75, 8])

    expect(tab.control("value")).to_contain_text("Entry y[2]")
    tab.type("value", 1)
    expect(box("y[2]")).to_have_value("1")
    box("parameters[2]").fill("<b>rate")
    keys.press("Enter")
    expect(tab.control("spread_2")).to_contain_text("Initial SD of <b>rate")

    tab.click("Reset").click("Undo")
    assert mud() == approx([0.75, 4])


def test_a_large_matrix_has_one_box_for_each_part(visit):
    tab = visit("chapter=linear").click("24 unknowns")
    expect(tab.control("spread_1")).to_be_hidden()
    truth = tab.page.get_by_role("textbox", name="Truth", exact=True)
    truth.evaluate(PASTE, "\n".join(["0.5"] * 24))
    assert tab.settle().drawn()["truth_profile"][1] == [0.5] * 24

    # Pointing anywhere above a position chooses it.
    tab.page.mouse.move(*tab.screen_point("mud_profile", 20, 0.9))
    assert tab.settle().drawn()["kernel_position"][0] == [20, 20]
