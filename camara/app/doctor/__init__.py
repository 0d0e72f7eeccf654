"""Trying every connection, key and control. Nothing is sent, stamped or stored."""

from collections.abc import Iterator
from contextlib import closing

from camara.app.doctor import house, services
from camara.app.doctor.findings import Finding, Outcome
from camara.app.installation import Installation, Service, Simulator, database_url, mode_of
from camara.config.rules import load_rules
from camara.config.settings import Settings
from camara.core.errors import CamaraError
from camara.core.messages import say
from camara.db import schema
from camara.db.database import Database


def examine(settings: Settings, simulator: Simulator | None = None) -> Iterator[Finding]:
    """Examine an installation that may not even open."""
    mode, rules = mode_of(settings), load_rules(settings.home)
    try:
        url = database_url(settings)
        with closing(Database(url)) as database:
            with database.snapshot() as tx:
                schema.check(tx, mode)
            yield from examine_opened(Installation(settings, rules, database, simulator=simulator))
    except CamaraError as error:
        advice = say("Mend this first. Nothing else can be tried without the database.")
        yield Finding(say("database"), Outcome.FAILED, error.args[0], advice)


def examine_opened(installation: Installation) -> Iterator[Finding]:
    said = say("Logged in, and found the schema at {}.", schema.revisions()[-1])
    yield Finding(say("database"), Outcome.PASSED, said)
    needs = [] if installation.settings.is_shadow else list(Service)
    with installation.connected(needs) as here:
        for check in (*house.CHECKS, *services.CHECKS):
            yield from check(here)
