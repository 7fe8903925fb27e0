import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from sweeplab.figures import palette
from tests.serving import MODEL


def serious_violations(visitor):
    violations = Axe().run(visitor.page).response["violations"]
    return [
        (violation["id"], [node["html"][:120] for node in violation["nodes"]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious(visit, theme):
    visitor = visit(f"?theme={theme}&preset=formula-egg&drag=1")
    visitor.type("Formula g(x, y)", "1 - q")
    visitor.page.get_by_role("button", name="a slider").wait_for()
    assert serious_violations(visitor) == []
    visitor.press("Lessons")
    assert serious_violations(visitor) == []
    visitor.press("3. Why the arrow does not shrink")
    visitor.press("Export")
    assert serious_violations(visitor) == []
    visitor.press("Close")
    visitor.page.get_by_role("tab", name="Comparison").click()
    visitor.page.locator("#study[aria-busy=false]").wait_for()
    assert serious_violations(visitor) == []


def test_keys_work_except_while_typing(visit):
    visitor = visit("?t=1")
    keyboard = visitor.page.keyboard
    for key, step in [("ArrowRight", "201"), ("ArrowLeft", "200")]:
        keyboard.press(key)
        expect(visitor.page.locator("#readout-n")).to_have_text(step)
    box = visitor.page.get_by_role("textbox", name="Past x")
    box.fill("")
    box.press_sequentially("sqrt( 4)")
    box.press("ArrowLeft")
    expect(box).to_have_value("sqrt( 4)")
    assert visitor.step == 200
    visitor.page.get_by_role("heading", name="Sweeplab").click()
    keyboard.press("r")
    expect(visitor.page.locator("#readout-n")).to_have_text("0")
    keyboard.press("Space")
    visitor.until("byId('readout-n').textContent > 10")


def test_tab_reaches_every_control(visit):
    visitor = visit("?t=1")
    visitor.page.evaluate(
        "byId('frame').addEventListener('focusin', (e) => e.composedPath()[0].dataset.reached = 1)"
    )
    for _ in range(90):
        visitor.page.keyboard.press("Tab")
    missed = visitor.page.locator(
        ":is(button, input, select):visible:not([data-reached], [role=tab])"
    )
    assert missed.evaluate_all("nodes => nodes.map(node => node.outerHTML)") == []


def test_on_a_phone_the_scene_comes_first(visit):
    visitor = visit("?preset=formula-egg", width=390, height=844, is_mobile=True, has_touch=True)
    scene, transport, controls = (
        visitor.page.locator(f"#{name}").bounding_box()
        for name in ("scene-plot", "transport", "controls")
    )
    assert min(scene["width"], scene["height"]) > 350
    assert transport["y"] + transport["height"] < min(844, controls["y"])
    for tab in ("Simulation", "Sweep"):
        visitor.page.get_by_role("tab", name=tab).click()
        visitor.page.locator("#study[aria-busy=false]").wait_for(state="attached")
        assert visitor.page.evaluate("document.documentElement.scrollWidth") == 390


def test_reduced_motion_opens_paused(visit):
    visitor = visit(reduced_motion="reduce")
    visitor.page.wait_for_timeout(300)
    assert visitor.step == 0


def test_an_embedded_dark_scene(visit):
    visitor = visit("?embed=1&theme=dark", width=600, height=500)
    assert visitor.page.locator("#stage").bounding_box() == {
        "x": 0,
        "y": 0,
        "width": 600,
        "height": 500,
    }
    expect(visitor.page.get_by_role("slider")).to_have_count(1)
    visitor.until("location.search === '?theme=dark&embed=1&format=1'")
    assert visitor.page.evaluate(f"{MODEL}('scene').center[0].grid_line_color") == "#273041"


def test_the_light_theme_is_the_figures_palette(visit):
    visitor = visit("?theme=dark")
    visitor.press("Dark theme")
    read = "name => getComputedStyle(byId('frame')).getPropertyValue(`--${name}`)"
    assert {name: visitor.page.evaluate(read, name) for name in palette.NAMED} == palette.NAMED
    assert visitor.page.evaluate(f"{MODEL}('scene').center[0].grid_line_color") == palette.GRID
