"""Tables of a visitor's own, dropped on the page or opened with the button."""

import numpy as np
from playwright.sync_api import expect

import sweeplab as sl
from sweeplab.output.files.scenarios import read
from tests.app.browser.test_accessibility import serious_violations
from tests.support import TABLES

DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "microns.csv"));
    byId("scene-area").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def test_a_dropped_track_in_microns_plays_and_is_offered_as_a_file(visit):
    visitor, t = visit(), 30.0 * np.arange(300)
    x, y = 600 + 200 * np.cos(t / 2000), 400 + 100 * np.sin(t / 2000)
    rows = (f"{a},{b},{c}" for a, b, c in zip(t, x, y, strict=True))
    visitor.page.evaluate(DROP, "\n".join(["Time (s),X (µm),Y (µm)", *rows]))
    expect(visitor.page.locator("#alerts")).to_contain_text("The track sets T to 8970")
    visitor.wait_for_js("byId('readout-t').textContent > 300")
    left, _, right, _ = visitor.scene_bounds()
    assert 200 < left < 400 and 800 < right < 1000
    assert read(visitor.download("Save the file")).scenario.motion == sl.Samples(t, x, y)
    visitor.press("Drag the set")
    visitor.wait_for_js("byId('drag').ariaPressed === 'true'")
    visitor.page.keyboard.press("ArrowRight")
    visitor.wait_for_js("byId('readout-t').textContent > 600")
    visitor.press("Undo")
    visitor.press("Undo")
    expect(visitor.field("Duration T")).to_have_value("9")
    expect(visitor.page.get_by_role("combobox", name="Speed")).to_have_value("1")


def test_the_dialog_chooses_a_track_and_a_radius(visit):
    visitor = visit()
    visitor.upload("<b>spots.csv", b"t,x,y,track\n0,1,2,<i>a\n0,3,4,b\n5,6,7,b\n")
    expect(visitor.page.locator("#table-problem")).to_contain_text('"<i>a", "b"')
    assert serious_violations(visitor) == []
    visitor.choose("Track", "b")
    visitor.press("Open the table")
    expect(visitor.page.locator("#alerts")).to_contain_text("<b>spots.csv was opened")
    expect(visitor.field("Past x")).to_have_value("3")
    visitor.press("Read it another way")
    visitor.choose("Open as", "cells")
    expect(visitor.page.locator("#table-problem")).to_contain_text("no column for the radius")
    visitor.press("Close")

    visitor.upload("cells.csv", (TABLES / "physicell-bare.csv").read_bytes())
    visitor.field("Cell radius").fill("8")
    visitor.press("Open the table")
    expect(visitor.page.locator("#notices")).to_contain_text("2 of the 3 cells overlapped")
    visitor.pause_at(0)
    visitor.expect_drawn("cells", [[-8, 0], [8, 0], [0, 40]], 1e-5)
