"""One installation, opened: its settings, its rule tables and its database."""

import gc
import getpass
import os
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum, auto
from typing import TYPE_CHECKING

from camara.config.rules import Rules, load_rules
from camara.config.settings import Mode, Settings
from camara.context import Context
from camara.core.calendar import BankCalendar, mexico_city_now
from camara.core.errors import RefusedError, SetupError
from camara.core.text import one_line
from camara.db import addresses, schema
from camara.db.database import Database, Tx
from camara.db.embedded import EmbeddedServer
from camara.db.replica import Replica
from camara.rulebook import Rulebook

if TYPE_CHECKING:
    from camara.access.vault import Vault


class Service(Enum):
    """What a use case needs from outside. A sandbox has its own of each."""

    BANK = auto()
    PAC = auto()
    # The house's CSD, and the authorities that vouch for others'.
    CERTIFICATES = auto()


Simulator = Callable[["Installation", Collection[Service]], AbstractContextManager["Installation"]]


@dataclass(frozen=True, slots=True)
class Installation:
    settings: Settings
    rules: Rules
    database: Database
    replica: Replica | None = None
    simulator: Simulator | None = None
    # The services that its settings already point at the simulator for.
    simulated: frozenset[Service] = frozenset()

    def connected(self, needs: Collection[Service]) -> AbstractContextManager["Installation"]:
        """Give a sandbox its own services for as long as they are needed, and never any other."""
        lacking = frozenset(needs) - self.simulated
        if not (lacking and self.settings.is_sandbox):
            return nullcontext(self)
        if self.simulator is None:
            raise SetupError("This sandbox was opened without its simulated services.")
        return self.simulator(replace(self, simulated=self.simulated | lacking), lacking)

    @property
    def vault(self) -> "Vault":
        from camara.access.vault import Vault  # Slow to load.

        return Vault.of(self.settings)

    def audit_snapshot(self) -> AbstractContextManager[Tx]:
        """On the standby if one can serve it. Only for what is shown, never for what is stored."""
        return (self.replica or self.database).snapshot()

    def context(self, actor: str | None = None) -> Context:
        """With no user logged in, the actor is the operating system's account."""
        overrides = self.settings.calendar
        return Context(
            actor or system_actor(),
            self.now().date(),
            self.rules,
            BankCalendar(overrides.closed, overrides.opened),
            self.settings.house,
            _open_rulebook,
            self.settings.is_sandbox,
            self.now,
            self.settings.cut_off,
            self.settings.controls,
            self.settings.transfer_limit,
            is_shadow=self.settings.is_shadow,
            is_by_hand=self.settings.is_by_hand,
        )

    def now(self) -> datetime:
        """Read Mexico City's clock, on the date that a sandbox has set, if any."""
        now, today = mexico_city_now(), self.settings.today
        return datetime.combine(today, now.timetz()) if today else now


@contextmanager
def opened(settings: Settings, simulator: Simulator | None = None) -> Iterator[Installation]:
    mode, rules = mode_of(settings), load_rules(settings.home)
    # A close makes millions of values and no cycles, which the collector would keep looking for.
    gc.set_threshold(100_000, 20, 100)
    with ExitStack() as stack:
        database, replica = stack.enter_context(closing(Database(database_url(settings)))), None
        with database.snapshot() as tx:
            schema.check(tx, mode)
        if settings.replica_url:
            url = settings.replica_url.get_secret_value()
            addresses.parameters(url, "CAMARA_REPLICA_URL")  # So that a complaint names this one.
            replica = Replica(stack.enter_context(closing(Database(url))), database)
        installation = Installation(settings, rules, database, replica, simulator)
        if settings.calendar.closed:
            from camara.app.holidays import observe_closed_days  # Slow to load.

            observe_closed_days(database, installation.context())
        yield installation


def _open_rulebook(tx: Tx, context: Context, portfolio: str) -> Rulebook:
    from camara.rulebooks import open_rulebook  # Slow to load, and many commands need none.

    return open_rulebook(tx, context, portfolio)


def mode_of(settings: Settings) -> Mode:
    if settings.mode is None:
        raise SetupError(
            f"Nothing is set up in {settings.home}. Run `camara init`, or `camara init --sandbox` "
            "to try things out, or point CAMARA_HOME at another folder."
        )
    if settings.today and not settings.is_sandbox:
        raise SetupError("CAMARA_TODAY is set, and only a sandbox may change the date.")
    return settings.mode


def database_url(settings: Settings, *, create: bool = False) -> str:
    """Starts the embedded server, if that is the one in use."""
    if settings.database_url:
        return settings.database_url.get_secret_value()
    server = EmbeddedServer(settings.home)
    if not create and not server.exists():
        raise SetupError(
            f"{settings.home} has no database. Run `camara init`, or set CAMARA_DATABASE_URL."
        )
    server.start()
    return server.url


def check_reachable(settings: Settings, section: str, host: str | None) -> None:
    if settings.is_sandbox and host not in ("127.0.0.1", "::1", "localhost"):
        raise RefusedError(
            "A sandbox calls no outside service. Give [{}] a loopback address.", section
        )


def system_actor() -> str:
    try:
        account = getpass.getuser()
    except (KeyError, OSError):
        account = str(os.geteuid())
    return f"os:{''.join(filter(str.isprintable, one_line(account)))}"
