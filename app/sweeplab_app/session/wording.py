"""Put the library's errors and notices into the page's words.

The library names a setting by its key in a scenario file, such as ``shape.R``. A visitor knows it
by the label of its control, such as "Radius R".
"""

import re
from typing import Any

from sweeplab import Cells, InputError, RunError, Scenario
from sweeplab.core.errors import quoted
from sweeplab.model.parts import settings_of
from sweeplab_app.protocol.replies import Problem, Remedy
from sweeplab_app.scales import Scales
from sweeplab_app.session.form import TITLES, build_form
from sweeplab_app.session.serialisation import as_document

# Quoted text is the visitor's own. It is matched too, so that no key is looked for inside it.
QUOTATION_OR_KEY = re.compile(r'"[^"]*"|\[parameters\]|\b[a-z]+(?:\.\w+)+')
REMEDY_LABELS = {
    ("cells", False): "Use one particle",
    ("shape.type", "disk"): "Use a disk",
    ("time.scheme", "trapezoidal"): "Use the trapezoidal scheme",
}


def with_labels(text: str, scenario: Scenario) -> str:
    """Return the text with each key of one of the scenario's controls replaced by its label."""
    if not QUOTATION_OR_KEY.search(text):
        return text  # Every packet of frames passes through here, and most need no labels.
    labels = _labels(scenario)
    return QUOTATION_OR_KEY.sub(lambda found: labels.get(found[0], found[0]), text)


def in_page_words(error: InputError | RunError, scenario: Scenario) -> Problem:
    """Return an error as a sentence, with a remedy if one change would mend it."""
    broken = getattr(error, "broken_rule", None)
    if broken is None:
        return {"message": _sentence(with_labels(str(error), scenario))}
    text = with_labels(broken.rule, scenario)
    if text.startswith("must"):
        text = f"{_subject(error.key, scenario)} cannot be {broken.value}: it {text}"
    problem: Problem = {"message": _sentence(text)}
    if broken.remedy:
        key, value = broken.remedy
        problem["remedy"] = _remedy(key, value, scenario)
    return problem


def _labels(scenario: Scenario) -> dict[str, str]:
    labels = {"[parameters]": TITLES["parameters"]}
    # A table of cells may be refused before the scenario has any, and so before they have controls.
    labels |= {f"cells.{name}": setting.label for name, setting in settings_of(Cells).items()}
    # The labels do not depend on the scales.
    for section in build_form(scenario, *as_document(scenario), TITLES, Scales()).values():
        for control in section["controls"]:
            for each in control, *control.get("axes", ()):
                labels[each["key"]] = each["label"]
    return labels


def _subject(key: str, scenario: Scenario) -> str:
    """Return what a sentence calls a setting, or an entry of one such as ``motion.t[2]``."""
    label = _labels(scenario).get(key.partition("[")[0], "this setting")
    index = re.search(r"\[([0-9]+)\]", key)
    return f"entry {int(index[1]) + 1} of {label}" if index else label


def _remedy(key: str, value: Any, scenario: Scenario) -> Remedy:
    label = REMEDY_LABELS.get((key, value)) or f"Set {_subject(key, scenario)} to {quoted(value)}"
    return {"label": label, "key": key, "value": value}


def _sentence(text: str) -> str:
    """End a text with a full stop, and give it a capital unless it starts with a symbol."""
    if re.match(r"[a-z]{2,} (?!cannot be)|this |a ", text):
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?")) else f"{text}."
