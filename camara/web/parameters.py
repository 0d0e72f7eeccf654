"""What a route can ask for. One declaration gives the form's field, its check and its schema."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from camara.core import typed
from camara.core.errors import FieldsError, InputError
from camara.registry.parties import parties
from camara.web.visit import Visit

LONGEST_TEXT = 1000
LARGEST_NUMBER = 2**31 - 1


@dataclass(frozen=True, slots=True)
class File:
    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, slots=True, eq=False)
class Ask:
    """`widget` is an input's type, or `select`, `radio` or `files`."""

    label: str
    widget: str = "text"
    parse: Callable[[str], object] = str
    hint: str = ""
    # Each value with its label: fixed, which also limits what is accepted, or looked up.
    choices: Mapping[str, str] | None = None
    look_up: Callable[[Visit], Mapping[str, str]] | None = None
    autocomplete: str = "off"

    @property
    def is_file(self) -> bool:
        return self.widget in ("file", "files")

    @property
    def is_secret(self) -> bool:
        return self.widget == "password" or self.autocomplete == "one-time-code"


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    ask: Ask
    required: bool
    default: object


def parameters_of(function: Callable[..., object]) -> list[Parameter]:
    """Those after the first, which is the visit. Each is annotated with an `Ask`."""
    hints = get_type_hints(function, include_extras=True)
    return [
        Parameter(name, _ask_in(hints[name]), each.default is each.empty, each.default)
        for name, each in list(inspect.signature(function).parameters.items())[1:]
    ]


def parsed(parameters: list[Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """Every field is checked, so that one answer names all that is wrong."""
    values: dict[str, Any] = {}
    problems = {}
    for each in parameters:
        try:
            values[each.name] = _value(each, given.get(each.name))
        except InputError as error:
            problems[each.name] = str(error)
    if problems:
        raise FieldsError(problems)
    return values


def whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= LARGEST_NUMBER):
        raise InputError("{!r} is not a whole number", text)
    return int(text)


def boolean(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise InputError("{!r} is neither true nor false", text)
    return text.lower() == "true"


def flag(label: str, hint: str = "") -> Ask:
    return Ask(label, "checkbox", boolean, hint)


def day(label: str, hint: str = "") -> Ask:
    return Ask(label, "date", typed.day, hint)


def pesos(label: str, hint: str = "") -> Ask:
    return Ask(label, "decimal", typed.pesos, hint)


def number(label: str, hint: str = "") -> Ask:
    return Ask(label, "integer", whole_number, hint)


def _ask_in(hint: Any) -> Ask:
    if get_origin(hint) is not Annotated:
        hint = get_args(hint)[0]  # It is optional.
    ask: Ask = hint.__metadata__[-1]
    return ask


def _value(parameter: Parameter, given: object) -> object:
    ask = parameter.ask
    if isinstance(given, str) and ask.widget != "password":
        given = given.strip()
    if given in (None, "", []):
        if parameter.required:
            raise InputError("This is required.")
        return parameter.default
    if ask.is_file:
        if not (isinstance(given, list) and all(isinstance(each, File) for each in given)):
            raise InputError("Expected a file.")
        if ask.widget == "file" and len(given) > 1:
            raise InputError("Expected only one file.")
        return given if ask.widget == "files" else given[0]
    return _from_text(ask, given)


def _from_text(ask: Ask, given: object) -> object:
    # JSON's fractions are floats, which cannot hold money.
    if not isinstance(given, str | int):
        raise InputError("Expected text, a whole number, true or false.")
    text = str(given)
    if len(text) > LONGEST_TEXT:
        raise InputError("At most {} characters are allowed.", LONGEST_TEXT)
    if ask.widget != "password":
        text = " ".join(text.split())
        if not text.isprintable():
            raise InputError("It has a character that cannot be printed.")
    if ask.choices is not None and text not in ask.choices:
        raise InputError("Expected one of: {}.", ", ".join(ask.choices))
    return ask.parse(text)


def _party_names(visit: Visit) -> dict[str, str]:
    return {key: f"{key} · {party.name}" for key, party in parties(visit.tx).items()}


Portfolio = Annotated[str, Ask("Portfolio", hint="Such as SLP-1-2017.")]
Party = Annotated[str, Ask("Party", "select", str.upper, look_up=_party_names)]
Folio = Annotated[str, Ask("Folio", parse=str.upper)]
Period = Annotated[
    str,
    Ask(
        "Period",
        parse=typed.period,
        hint="YYYY-MM, YYYY for a year, or YYYY-MM-DD for a market day.",
    ),
]
Number = Annotated[int, number("Number")]
Reason = Annotated[str, Ask("Reason", hint="It is kept in the log.")]
First = Annotated[date, day("From")]
Last = Annotated[date, day("To")]
Amount = Annotated[Decimal, Ask("Amount", "decimal", typed.amount)]
KnownAt = Annotated[datetime, Ask("As known at", "datetime-local", typed.moment)]
Code = Annotated[str, Ask("The authenticator's code", "integer", autocomplete="one-time-code")]
