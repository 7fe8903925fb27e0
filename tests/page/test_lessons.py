import re

import numpy as np
import pytest
from playwright.sync_api import expect

import sweeplab as sl
from sweeplab import studies
from sweeplab.files.decoding import parse_toml
from sweeplab.files.document import from_document
from sweeplab.files.links import from_query, split_query
from sweeplab.studies.limit import classical_distance
from sweeplab_app.lessons import checked_lesson, lessons

DISK = sl.Scenario()


def scenario_of(step):
    values = split_query(step["link"])
    return from_document(from_query({k: v for k, v in values.items() if k not in ("t", "drag")}))


def at(run, name, t):
    return getattr(run, name)[round(t / run.scenario.h)]


def classical_step(run):
    return np.linalg.norm(at(run, "classical", 4) - at(run, "classical", 4 - run.scenario.h))


def strays(run):
    return np.linalg.norm(run.average, axis=1).max()


def order(scenario):
    return studies.convergence(scenario).order


# For each step that states numbers: all of them, in order, from that step's scenario and run.
CLAIMS = {
    ("classical", 1): lambda s, run: [s.shape.R],
    ("classical", 2): lambda s, run: [3, at(run, "classical", 3)[1]],
    ("classical", 3): lambda s, run: [s.h],
    ("memory", 2): lambda s, run: [
        s.kernel.epsilon,
        s.kernel.moments[1],
        strays(run),
        DISK.kernel.epsilon,
        strays(sl.simulate(DISK)),
    ],
    ("arrow", 1): lambda s, run: [s.h, at(run, "lag", 4), classical_step(run)],
    ("arrow", 2): lambda s, run: [s.h, at(run, "lag", 4), classical_step(run), s.kernel.moments[1]],
    ("short-memory", 1): lambda s, run: [s.kernel.epsilon, classical_distance(run)],
    ("short-memory", 2): lambda s, run: [s.kernel.epsilon, classical_distance(run)],
    ("short-memory", 3): lambda s, run: [
        (study := studies.short_memory(s)).distance[-1],
        study.epsilon[-1],
    ],
    ("incompatible-past", 1): lambda s, run: [s.past[0], run.lag[0]],
    ("incompatible-past", 2): lambda s, run: [
        order(DISK),
        order(s),
        order(s.replace(scheme="trapezoidal")),
    ],
    ("cells", 1): lambda s, run: [s.cells.count],
    ("cells", 2): lambda s, run: [
        (at(run, "position", t) - run.position[0])[:, 0].mean() for t in (2, s.T)
    ],
    ("heavy-tails", 1): lambda s, run: [s.kernel.alpha],
    ("heavy-tails", 3): lambda s, run: [
        studies.comparison(s.kernel, 2.0**-8, s.T, corrector=False).residual.min()
    ],
}
STEPS = {
    (name, number): step
    for name, lesson in lessons().items()
    for number, step in enumerate(lesson["steps"], 1)
}


@pytest.mark.parametrize("place", STEPS, ids=str)
def test_every_number_in_a_lesson_is_true(place):
    step, scenario = STEPS[place], scenario_of(STEPS[place])
    prose = " ".join([step["text"], step.get("question", ""), *step.get("choices", [])])
    stated = re.findall(r"-?[0-9]+(?:\.[0-9]+)?", prose.replace("−", "-"))
    values = CLAIMS[place](scenario, sl.simulate(scenario)) if place in CLAIMS else []
    digits = [len(number.partition(".")[2]) for number in stated]
    assert [f"{value:.{count}f}" for value, count in zip(values, digits, strict=True)] == stated


@pytest.mark.parametrize("name", lessons())
def test_a_lesson_from_start_to_end(visit, name):
    visitor, steps = visit(f"?lesson={name}"), lessons()[name]["steps"]
    assert any("question" in step for step in steps)
    for number, step in enumerate(steps, 1):
        scenario = scenario_of(step)
        expect(visitor.page.locator("#lesson")).to_contain_text(step["text"])
        expect(visitor.page.locator(f"[data-tab={step['tab']}]")).to_have_attribute(
            "aria-selected", "true"
        )
        expect(visitor.page.get_by_role("textbox", name="Time step h")).to_have_value(
            str(scenario.h)
        )
        if step["tab"] != "simulation":
            visitor.page.locator("#study[aria-busy=false] #findings li").first.wait_for()
        elif t := split_query(step["link"]).get("t"):
            signal = "position" if "particle" in step["layers"] else "classical"
            visitor.draws(
                "cells" if scenario.cells else signal, at(sl.simulate(scenario), signal, float(t))
            )
        if "question" in step:
            visitor.press(step["choices"][step["answer"] - 1])
            expect(visitor.page.locator(".verdict")).to_contain_text("Right")
        else:
            visitor.press("Finish" if number == len(steps) else "Next")
    expect(visitor.page.locator("#lesson")).to_be_hidden()
    expect(visitor.page.locator("#alerts")).to_be_empty()


OWN = """
title = "<b>Mine</b>"
[[step]]
text = "Look."
link = "http://localhost:5006/app?R=2&t=0"
question = "Inside?"
choices = ["Yes", "No"]
answer = 1
[[step]]
text = "It is."
"""


def test_a_teachers_own_lesson(visit):
    visitor = visit()
    visitor.upload("mine.toml", OWN.encode())
    expect(visitor.page.locator("#lesson-title")).to_have_text("<b>Mine</b>")
    expect(visitor.slider("Radius R")).to_have_value("2")
    visitor.press("No")
    expect(visitor.page.locator(".verdict")).to_have_text("Not quite. The answer is: Yes")
    with pytest.raises(
        sl.InputError, match=r"step\[1\].answer = 3: must be a whole number from 1 to 2"
    ):
        checked_lesson(parse_toml(OWN.replace("answer = 1", "answer = 3").encode()))
