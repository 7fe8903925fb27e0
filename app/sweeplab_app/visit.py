"""One visitor's scenario and run, and the requests that change them."""

import base64
import binascii
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from sweeplab import InputError, Samples, Scenario, Stepper
from sweeplab.errors import refusal
from sweeplab.files.decoding import parse_toml
from sweeplab.files.document import to_document
from sweeplab.files.links import from_query, split_query
from sweeplab.files.scenarios import interpret, to_toml
from sweeplab.formula import Formula
from sweeplab.motions import Motion
from sweeplab.settings import Choice, Number, Setting, Text, Whole
from sweeplab_app.description import describe
from sweeplab_app.edits import edited
from sweeplab_app.lesson import checked_lesson, lessons
from sweeplab_app.limits import LIMITS, admit, admitted, check_formula
from sweeplab_app.snippet import snippet
from sweeplab_app.stream import Stream

Request: TypeAlias = Mapping[str, Any]
Reply: TypeAlias = dict[str, Any]

# Keys of a link that are about the page and not the scenario.
PAGE_KEYS: dict[str, Setting] = {
    "t": Number(),
    "embed": Whole(at_most=1),
    "drag": Whole(at_most=1),
    "theme": Choice(options=("light", "dark")),
    "lesson": Choice(options=tuple(lessons())),
}
ADDED_BY_OTHERS = ("utm_", "fbclid", "gclid", "bokeh-")


class NeedsProcess(Exception):
    """Raised, before anything has changed, by a request that would step cells in a thread."""


class Visit:
    """A request that fails raises `InputError`, and leaves the last good run as it was."""

    def __init__(self) -> None:
        self.scenario = Scenario()
        self._stream = Stream(self.scenario, None)
        self._dragged = self._may_block = False

    def answer(self, request: Request, may_block: bool = False) -> Reply:
        self._may_block = may_block
        self._check_place(self.scenario)
        handlers: dict[str, Callable[[Request], Reply]] = {
            "frames": self._frames,
            "around": lambda _: {"around": self._stream.around(_step_of(request))},
            "restart": lambda _: self._start(self.scenario, request),
            "edit": self._edit,
            "plot": self._plot,
            "link": self._link,
            "file": self._file,
            "document": lambda _: self._start(admit(_table_of(request, "document")), request),
            "grab": lambda _: self._grab(self.scenario),
            "drag": self._drag,
            "lesson": _lesson,
            "save": lambda _: {"file": to_toml(self.scenario).encode()},
            "snippet": lambda _: {"snippet": snippet(self.scenario)},
        }
        action = Choice(options=tuple(handlers)).check("action", request.get("action"))
        return handlers[action](request)

    def _check_place(self, scenario: Scenario) -> None:
        if scenario.cells and not self._may_block:
            raise NeedsProcess

    def _frames(self, request: Request) -> Reply:
        return {"frames": self._stream.frames(_until(request))}

    def _edit(self, request: Request) -> Reply:
        values, document = _table_of(request, "values"), to_document(self.scenario)
        if len(values) > 8:
            raise refusal("values", values, "must hold at most 8 keys")
        for key, value in values.items():
            document = edited(document, key, value)
        return self._change(admit(document), request)

    def _plot(self, request: Request) -> Reply:
        check_formula("plot", text := _text_of(request, "formula"))
        self._stream.plotted = Formula("plot", text, _column_names(), {})
        return self._change(self.scenario, request)

    def _link(self, request: Request) -> Reply:
        query = _text_of(request, "query")
        LIMITS.require("link_length", len(query), "the link", "characters")
        values = {k: v for k, v in split_query(query).items() if not k.startswith(ADDED_BY_OTHERS)}
        page = {
            key: kind.check(key, values.pop(key))
            for key, kind in PAGE_KEYS.items()
            if key in values
        }
        scenario = admit(from_query(values))
        if not 0 <= page.get("t", 0) <= scenario.T:
            raise refusal("t", page["t"], f"must lie between 0 and T = {scenario.T:g}")
        until = _until(request) + page.get("t", 0)
        return {**self._start(scenario, {"until": until}), "page": page}

    def _file(self, request: Request) -> Reply:
        try:
            data = base64.b64decode(_text_of(request, "data"), validate=True)
        except (binascii.Error, ValueError):
            raise InputError("the file did not arrive whole") from None
        LIMITS.require("upload_bytes", len(data), "the file", "bytes")
        document = parse_toml(data)
        if "step" in document:
            return {"lesson": checked_lesson(document)}
        scenario, notices, drag = interpret(document, admit)
        return {**self._start(scenario, request), "notices": notices, "page": {"drag": drag}}

    def _grab(self, scenario: Scenario) -> Reply:
        """Start again with the set at rest where its motion begins, for the visitor to move."""
        centre, angle, _ = scenario.motion.poses(np.zeros(1))
        x, y, turn = np.append(centre, angle).round(3).tolist()
        stream = Stream(_moved_by(scenario, Samples([0], [x], [y], turn)), self._stream.plotted)
        reply = {"description": describe(scenario), "frames": stream.follow(stream.scenario, 0)}
        self.scenario, self._stream, self._dragged = scenario, stream, True
        return {**reply, "pose": {"centre_x": x, "centre_y": y, "angle": turn, "scale": 1}}

    def _drag(self, request: Request) -> Reply:
        if not self._dragged:
            raise InputError("the set is not being dragged")
        motion = admit({"motion": {**_table_of(request, "samples"), "type": "samples"}}).motion
        assert isinstance(motion, Samples)
        moved = self._stream.scenario.replace(motion=motion)
        return {"frames": self._stream.follow(moved, motion.t[-1])}

    def _change(self, scenario: Scenario, request: Request) -> Reply:
        self._check_place(scenario)
        if scenario.cells != self.scenario.cells:
            return self._grab(scenario) if self._dragged else self._start(scenario, request)
        if not (self._dragged or (scenario.endless and self.scenario.endless)):
            return self._start(scenario, request)
        description = describe(scenario)
        if self._dragged:
            frames = self._stream.follow(_moved_by(scenario, self._stream.scenario.motion), -1)
        else:
            self._stream.carry_on(scenario, _step_of(request))
            frames = self._stream.frames(_until(request))
        self.scenario = scenario
        return {"description": description, "frames": frames}

    def _start(self, scenario: Scenario, request: Request) -> Reply:
        self._check_place(scenario)
        stream = Stream(scenario, self._stream.plotted)
        reply = {"description": describe(scenario), "frames": stream.frames(_until(request))}
        self.scenario, self._stream, self._dragged = scenario, stream, False
        return reply


def _lesson(request: Request) -> Reply:
    return {"lesson": lessons()[PAGE_KEYS["lesson"].check("lesson", request.get("name"))]}


def _moved_by(scenario: Scenario, motion: Motion) -> Scenario:
    return admitted(scenario.replace(motion=motion, endless=True))


def _text_of(request: Request, key: str) -> str:
    return Text(longest=2 * LIMITS.upload_bytes).check(key, request.get(key))


def _table_of(request: Request, key: str) -> dict[str, Any]:
    if not isinstance(table := request.get(key), dict):
        raise refusal(key, table, "must be a table")
    return table


def _until(request: Request) -> float:
    return Number().check("until", request.get("until"))


def _step_of(request: Request) -> int:
    return Whole(at_most=2**52).check("n", request.get("n", 0))


@cache
def _column_names() -> tuple[str, ...]:
    return tuple(Stepper(Scenario()).advance(1).table())
