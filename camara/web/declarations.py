"""The kinds of route. None can be declared without saying who may use it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, BinaryIO, TypeVar, cast
from urllib.parse import quote, urlencode

from camara.access.logins import Step
from camara.access.users import Role, User
from camara.core.messages import say
from camara.registry.contracts import portfolio_named
from camara.rulebooks import rulebook_of
from camara.rulebooks.base import Feature
from camara.web.parameters import Parameter, parameters_of
from camara.web.visit import Visit

API = "/api/v1"


@dataclass(frozen=True, slots=True)
class Rule:
    """`step` is the part of logging in that the route serves, before the rest is open."""

    roles: frozenset[Role]
    public: bool = False
    step: Step | None = None

    def allows(self, user: User | None) -> bool:
        return self.public or (user is not None and user.role in self.roles)


PUBLIC = Rule(frozenset(), public=True)
USERS = Rule(frozenset(Role))
ADMIN = Rule(frozenset({Role.ADMIN}))
TREASURY = Rule(frozenset({Role.TREASURY}))
STAFF = Rule(frozenset({Role.TREASURY, Role.AUDITOR}))
PARTICIPANT = Rule(frozenset({Role.PARTICIPANT}))


@dataclass(frozen=True, eq=False)
class Route:
    """Its function takes the visit and then its parameters, and its docstring tells the user
    what it does. The path is the same in the portal and under `API`.
    """

    function: Callable[..., Any]
    path: str
    rule: Rule
    title: str
    in_api: bool = True
    # A portfolio whose rulebook lacks this does not offer the route in its pages.
    needs: Feature | None = None
    # One of `shapes`: a page's answer, or what an operation adds to its message.
    gives: Any = None

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def description(self) -> str:
        return " ".join((self.function.__doc__ or "").split())

    @cached_property
    def parameters(self) -> list[Parameter]:
        return parameters_of(self.function)

    @cached_property
    def path_names(self) -> list[str]:
        return re.findall(r"{(\w+)}", self.path)

    @property
    def fields(self) -> list[Parameter]:
        return [each for each in self.parameters if each.name not in self.path_names]

    def takes(self, parameter: str) -> bool:
        return any(each.name == parameter for each in self.parameters)

    def is_offered(self, user: User | None, portfolio: str | None) -> bool:
        features = rulebook_of((portfolio or "").upper()).features
        return self.rule.allows(user) and self.needs in (None, *features)

    def url(self, **values: object) -> str:
        given = {name: _in_url(name, v) for name, v in values.items() if v not in (None, "")}
        path = self.path.format(**{n: quote(given.pop(n), safe="") for n in self.path_names})
        return f"{path}?{urlencode(given)}" if given else path

    def call(self, visit: Visit, values: Mapping[str, Any]) -> Any:
        assert self.rule.allows(visit.login.user if visit.login else None)
        return self.function(visit, **resolved(visit, values))


@dataclass(frozen=True, eq=False)
class Page(Route):
    """Its function gives a mapping: the API's answer, and what the template of its name shows."""


@dataclass(frozen=True, slots=True)
class Attachment:
    name: str
    write: Callable[[BinaryIO], object]


@dataclass(frozen=True, eq=False)
class Download(Route):
    """Its function gives an `Attachment`."""


@dataclass(frozen=True, slots=True)
class Done:
    """What came of an operation. It is kept, to answer the same request again."""

    message: str
    goes_to: str
    # A list of mappings among these is shown as a table.
    data: Mapping[str, object] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    # It did not do what was asked, and yet what it found must be stored.
    refused: bool = False
    # A part of it failed, as its warnings tell, and the rest was done.
    failed: bool = False
    # Shown once, and never kept.
    secret: str | None = None
    # The name and content of a file that is given once, and never kept.
    file: tuple[str, bytes] | None = None
    # The browser's new cookie.
    cookie: str | None = None


@dataclass(frozen=True, eq=False)
class Operation(Route):
    """Its function gives a `Done`. Its form first shows the rows of `about` that it acts on."""

    about: Callable[..., Sequence[Mapping[str, object]]] | None = None
    approves: bool = False
    grave: bool = False

    def call(self, visit: Visit, values: Mapping[str, Any]) -> Done:
        return cast(Done, super().call(visit, values))

    @property
    def takes_files(self) -> bool:
        return any(each.ask.is_file for each in self.parameters)


@dataclass(frozen=True, slots=True)
class Action:
    """A button on each row for which `when` holds. It fills its route's parameters from the row."""

    route: Route
    when: Callable[[Mapping[str, Any]], object] = lambda _: True


@dataclass(frozen=True, slots=True)
class Rows:
    """What a listing may give in place of bare rows."""

    rows: Iterable[object]
    totals: Sequence[Mapping[str, object]] = ()
    # From a listing that takes `after` and `limit` and so pages by itself: where to go on.
    next_after: int | None = None


@dataclass(frozen=True, eq=False)
class Listing(Route):
    """Its function gives rows, oldest first, with the columns as attributes or as keys."""

    columns: str = ""
    # The columns that the API and downloads have, and a page leaves out.
    only_in_files: str = ""
    empty: str = say("Nothing to show.")
    newest_first: bool = False
    actions: Sequence[Action] = ()
    buttons: Sequence[Route] = ()


Kind = TypeVar("Kind", bound=Route)


def route(
    kind: type[Kind], path: str, rule: Rule, title: str, **options: Any
) -> Callable[[Callable[..., Any]], Kind]:
    return lambda function: kind(function, path, rule, title, **options)


def resolved(visit: Visit, values: Mapping[str, Any]) -> dict[str, Any]:
    """With the portfolio in its own spelling."""
    if values.get("portfolio"):
        return {**values, "portfolio": portfolio_named(visit.tx, values["portfolio"])}
    return dict(values)


def _in_url(name: str, value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date):
        return value.isoformat()
    return str(value).replace("/", "-") if name == "portfolio" else str(value)
