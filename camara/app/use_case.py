"""What a use case says once: who may call it, what it connects to, and what follows from it."""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Concatenate, Generic, ParamSpec, TypeAlias, TypeVar

from camara.access.users import SCHEDULER, Role, User, has_admin
from camara.app.installation import Installation, Service
from camara.context import Context
from camara.core.errors import RefusedError
from camara.db.database import Tx
from camara.registry.contracts import portfolio_named
from camara.registry.versions import hold_inputs

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Machine(Enum):
    """A caller who is no user."""

    # Whoever has the command line, at a command that takes no --user.
    OPERATOR = auto()
    # The same, for as long as there is no administrator.
    FOUNDER = auto()
    # The same, unless the controls ask for a login.
    IMPORTER = auto()
    SCHEDULER = auto()
    # Someone at the portal who has not logged in.
    VISITOR = auto()


Who: TypeAlias = tuple[Role | Machine, ...]

TREASURY: Who = (Role.TREASURY,)
TREASURY_OR_PARTY: Who = (Role.TREASURY, Role.PARTICIPANT)
TREASURY_OR_SCHEDULER: Who = (Role.TREASURY, Machine.SCHEDULER)
# What moves no money out by itself, and so may run from a script.
UNATTENDED: Who = (Role.TREASURY, Machine.OPERATOR, Machine.SCHEDULER)
IMPORTS_AND_CLOSES: Who = (Role.TREASURY, Machine.IMPORTER, Machine.SCHEDULER)
ADMIN: Who = (Role.ADMIN, Machine.FOUNDER)
ANY_USER: Who = tuple(Role)


def _no_second_factor() -> None:
    raise RefusedError("This takes the code of an authenticator.")


@dataclass(frozen=True, slots=True)
class Caller:
    installation: Installation
    identity: User | Machine
    # Has the user give their second factor, unless they have already, and raises if it fails.
    confirm: Callable[[], None] = _no_second_factor
    # A transaction to join, so that the caller's own record commits with the effect.
    tx: Tx | None = None

    @property
    def user(self) -> User:
        assert isinstance(self.identity, User)
        return self.identity

    @property
    def context(self) -> Context:
        if isinstance(self.identity, User):
            return replace(self.installation.context(self.user.name), party=self.user.party)
        names = {Machine.SCHEDULER: SCHEDULER, Machine.VISITOR: "(public)"}
        return self.installation.context(names.get(self.identity))

    def transaction(self) -> AbstractContextManager[Tx]:
        return nullcontext(self.tx) if self.tx else self.installation.database.transaction()

    def portfolio(self, typed: str) -> str:
        """Return a portfolio's own spelling."""
        with nullcontext(self.tx) if self.tx else self.installation.database.snapshot() as tx:
            return portfolio_named(tx, typed)


@dataclass(frozen=True)
class UseCase(Generic[Arguments, Result]):
    work: Callable[Concatenate[Caller, Arguments], Result]
    who: Who
    # Whether its caller is the second person, who must be beyond doubt.
    approves: bool = False
    needs: Collection[Service] = ()

    def __call__(
        self, caller: Caller, /, *arguments: Arguments.args, **options: Arguments.kwargs
    ) -> Result:
        self.admit(caller)
        if self.approves:
            if not caller.installation.settings.is_sandbox:
                caller.user.require_own_credentials()
            caller.confirm()
        with caller.installation.connected(self.needs) as connected:
            return self.work(replace(caller, installation=connected), *arguments, **options)

    def admit(self, caller: Caller) -> None:
        """Refuse a caller whom this is not for."""
        identity = caller.identity

        if isinstance(identity, User):
            if identity.role not in self.who:
                raise RefusedError(
                    "This takes the role {!t}, and {} has {!t}.",
                    self.who[0],
                    identity.name,
                    identity.role,
                )
        elif identity not in self.who or _must_log_in(caller):
            raise RefusedError("This takes a user with the role {!t}.", self.who[0])


def _must_log_in(caller: Caller) -> bool:
    if caller.identity == Machine.IMPORTER:
        return caller.installation.settings.controls.login_for_imports_and_closes
    return caller.identity == Machine.FOUNDER and is_founded(caller)


def is_founded(caller: Caller) -> bool:
    with caller.installation.database.snapshot() as tx:
        return has_admin(tx)


def use_case(
    who: Who, *, approves: bool = False, needs: Collection[Service] = ()
) -> Callable[[Callable[Concatenate[Caller, Arguments], Result]], UseCase[Arguments, Result]]:
    """Declare a use case that opens its own transactions."""
    return lambda work: UseCase(work, who, approves, needs)


def in_house(
    step: Callable[Concatenate[Tx, Context, Arguments], Result], who: Who, *, approves: bool = False
) -> UseCase[Arguments, Result]:
    """Make a use case of one transaction."""

    def work(caller: Caller, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with caller.transaction() as tx:
            return step(tx, caller.context, *arguments, **options)

    return UseCase(work, who, approves)


def in_portfolio(
    step: Callable[Concatenate[Tx, Context, str, Arguments], Result],
    who: Who,
    *,
    approves: bool = False,
    then: Callable[[Tx, Context, str], None] | None = None,
) -> UseCase[Concatenate[str, Arguments], Result]:
    """Make a use case of one transaction on a portfolio, however its name is typed.

    `then` is what must follow from it before anyone else sees the books.
    """

    def work(
        tx: Tx, context: Context, typed: str, /, *rest: Arguments.args, **options: Arguments.kwargs
    ) -> Result:
        portfolio = portfolio_named(tx, typed)
        if then:
            hold_inputs(tx)  # A follow-up needs them, and they are locked before any ledger.
        result = step(tx, context, portfolio, *rest, **options)
        if then:
            then(tx, context, portfolio)
        return result

    return in_house(work, who, approves=approves)
