"""One visitor's scenario and run, and the requests that change them."""

import base64
import binascii
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeAlias

from sweeplab import InputError, Scenario, Stepper
from sweeplab.errors import not_among, refusal
from sweeplab.files.decoding import parse_toml
from sweeplab.files.document import to_document
from sweeplab.files.links import from_query, split_query
from sweeplab.files.scenarios import interpret, to_toml
from sweeplab.formula import Formula
from sweeplab.settings import Number, Text, Whole
from sweeplab_app.description import describe
from sweeplab_app.form import edited
from sweeplab_app.limits import LIMITS, admit, check_formula
from sweeplab_app.stream import Stream

Request: TypeAlias = Mapping[str, Any]
Reply: TypeAlias = dict[str, Any]


class Visit:
    """A request that fails raises `InputError`, and leaves the last good run as it was."""

    def __init__(self) -> None:
        self._stream = Stream(Scenario(), None)

    @property
    def scenario(self) -> Scenario:
        return self._stream.scenario

    def answer(self, request: Request) -> Reply:
        handlers: dict[str, Callable[[Request], Reply]] = {
            "frames": self._frames,
            "around": self._around,
            "edit": self._edit,
            "link": self._link,
            "restart": lambda request: self._start(self.scenario, request),
            "file": self._file,
            "save": self._save,
            "plot": self._plot,
        }
        if (action := text_of(request, "action")) not in handlers:
            raise not_among("action", action, handlers)
        return handlers[action](request)

    def _frames(self, request: Request) -> Reply:
        return {"frames": self._stream.frames(Number().check("until", request.get("until")))}

    def _around(self, request: Request) -> Reply:
        return {"around": self._stream.around(_step_of(request))}

    def _edit(self, request: Request) -> Reply:
        values, document = request.get("values"), to_document(self.scenario)
        if not isinstance(values, dict) or len(values) > 8:
            raise refusal("values", values, "must be a table of a few keys and their values")
        for key, value in values.items():
            document = edited(document, key, value)
        return self._change(admit(document), request)

    def _link(self, request: Request) -> Reply:
        query = text_of(request, "query")
        LIMITS.require("link_length", len(query), "the link", "characters")
        return self._start(admit(from_query(split_query(query))), request)

    def _file(self, request: Request) -> Reply:
        try:
            data = base64.b64decode(text_of(request, "data"), validate=True)
        except (binascii.Error, ValueError):
            raise InputError("the file did not arrive whole") from None
        LIMITS.require("upload_bytes", len(data), "the file", "bytes")
        scenario, notices, drag = interpret(parse_toml(data), admit)
        return {**self._start(scenario, request), "notices": notices, "drag": drag}

    def _save(self, request: Request) -> Reply:
        return {"file": to_toml(self.scenario).encode()}

    def _plot(self, request: Request) -> Reply:
        check_formula("plot", text := text_of(request, "formula"))
        self._stream.plotted = Formula("plot", text, _column_names(), self.scenario.parameters)
        return self._change(self.scenario, request)

    def _change(self, scenario: Scenario, request: Request) -> Reply:
        if not (scenario.endless and self.scenario.endless):
            return self._start(scenario, request)
        description = describe(scenario)
        self._stream.carry_on(scenario, _step_of(request))
        return {"description": description, **self._frames(request)}

    def _start(self, scenario: Scenario, request: Request) -> Reply:
        stream, description = Stream(scenario, self._stream.plotted), describe(scenario)
        self._stream = stream
        return {"description": description, **self._frames(request)}


def text_of(request: Request, key: str) -> str:
    return Text(longest=2 * LIMITS.upload_bytes).check(key, request.get(key))


def _step_of(request: Request) -> int:
    return Whole(at_most=2**52).check("n", request.get("n", 0))


@cache
def _column_names() -> tuple[str, ...]:
    return tuple(Stepper(Scenario()).advance(1).table())
