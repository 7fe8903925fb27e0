"""The base of shapes, kernels and motions: frozen dataclasses whose fields are settings."""

import dataclasses
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

from sweeplab.formula import Formula
from sweeplab.settings import Expression, Setting

_SETTINGS: dict[type, dict[str, Setting]] = {}


def setting(kind: Setting, default: Any = dataclasses.MISSING) -> Any:
    """A dataclass field that is also a file key and a control on the page."""
    return dataclasses.field(default=default, metadata={"setting": kind})


def settings_of(cls: type) -> dict[str, Setting]:
    if cls not in _SETTINGS:
        fields = dataclasses.fields(cls)
        _SETTINGS[cls] = {
            field.name: field.metadata["setting"] for field in fields if field.metadata
        }
    return _SETTINGS[cls]


def defaults_of(cls: type) -> dict[str, Any]:
    """A default of None counts as none: it only lets a required field follow an optional one."""
    defaults = {field.name: field.default for field in dataclasses.fields(cls) if field.metadata}
    return {
        name: default
        for name, default in defaults.items()
        if default is not dataclasses.MISSING and default is not None
    }


@dataclasses.dataclass(frozen=True)
class Part:
    """One section of a scenario, checked on construction.

    A subclass that sets `kind` becomes a ``type`` of its section, in files and on the page.
    The page shows its `equation` there, if it has one.
    """

    section: ClassVar[str]
    kind: ClassVar[str] = ""
    equation: ClassVar[str] = ""
    kinds: ClassVar[dict[str, dict[str, type["Part"]]]] = {}

    def __init_subclass__(cls) -> None:
        if cls.__dict__.get("kind"):
            Part.kinds.setdefault(cls.section, {})[cls.kind] = cls

    def __post_init__(self) -> None:
        for name, kind in settings_of(type(self)).items():
            object.__setattr__(self, name, kind.check(self.key(name), getattr(self, name)))

    def key(self, name: str) -> str:
        return f"{self.section}.{name}"

    @property
    def dimension(self) -> int | None:
        """The dimension of space that this part needs, if it needs one."""
        return None

    def bound(self, parameters: Mapping[str, float]) -> Self:
        """This part with the values of the scenario's parameters, fully checked."""
        return self


@dataclasses.dataclass(frozen=True)
class FormulaPart(Part):
    """A part with formulas, which is complete only once it has its parameters' values."""

    parameters: tuple[tuple[str, float], ...] = dataclasses.field(
        default=(), kw_only=True, repr=False
    )

    @property
    def _expressions(self) -> dict[str, Expression]:
        settings = settings_of(type(self)).items()
        return {name: kind for name, kind in settings if isinstance(kind, Expression)}

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        values = dict(self.parameters)
        return {
            name: Formula(self.key(name), getattr(self, name), kind.variables, values, kind.role)
            for name, kind in self._expressions.items()
        }

    def bound(self, parameters: Mapping[str, float]) -> Self:
        # Only the names in use are kept, so that other sliders leave cached work valid.
        used: dict[str, float] = {}
        for name, kind in self._expressions.items():
            if isinstance(text := getattr(self, name), str):
                used |= Formula(self.key(name), text, kind.variables, parameters).used
        values = tuple(sorted(used.items()))
        return self if values == self.parameters else dataclasses.replace(self, parameters=values)
