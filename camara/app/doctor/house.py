"""What the doctor checks within the house: its identity, clock, backups, people and controls."""

from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime, timedelta

from camara.access.users import Role, users
from camara.app.doctor.findings import Finding, Outcome, attempt
from camara.app.installation import Installation
from camara.core.messages import counted, say
from camara.db.backups import last_backup
from camara.db.database import Database
from camara.invoicing.documents import house_as_taxpayer

# An authenticator's code lasts as long.
_MOST_DRIFT = timedelta(seconds=30)
_OLDEST_BACKUP = timedelta(hours=26)


def _standby(here: Installation) -> Iterator[Finding]:
    def trial() -> str:
        assert here.settings.replica_url
        url = here.settings.replica_url.get_secret_value()
        with closing(Database(url)) as database, database.snapshot() as tx:
            tx.value("SELECT 1")
        return say("Logged in.")

    if here.settings.replica_url:
        yield attempt(say("standby"), trial, say("Check CAMARA_REPLICA_URL."))


def _identity(here: Installation) -> Iterator[Finding]:
    def trial() -> str:
        house = house_as_taxpayer(here.context())
        return say("The house is {} ({}). The SAT was not asked.", house.name, house.rfc)

    yield attempt(say("identity"), trial, say("Give them just as the SAT has them."))


def _clock(here: Installation) -> Iterator[Finding]:
    check, advice = say("clock"), say("Keep every server on NTP. CFDIs and codes go by the clock.")
    with here.database.snapshot() as tx:
        theirs, is_local = tx.rows(
            "SELECT clock_timestamp(), coalesce(inet_server_addr() <<= ANY("
            "ARRAY[inet '127.0.0.0/8', inet '::1']), true)"
        )[0]
        drift = abs(datetime.now(UTC) - theirs)
        latest = tx.value("SELECT max(last_recorded_at) FROM ledger")
    if drift > _MOST_DRIFT:
        text = say("It is {:,} seconds from the database's.", int(drift.total_seconds()))
        yield Finding(check, Outcome.FAILED, text, advice)
    elif latest and latest > theirs + _MOST_DRIFT:
        text = say("It is behind the journal's last entry, of {}.", latest.isoformat())
        yield Finding(check, Outcome.FAILED, text, advice)
    elif is_local:
        text = say("It has not run backward. There is no other machine's to compare it with.")
        yield Finding(check, Outcome.NOT_TRIED, text, advice)
    else:
        yield Finding(check, Outcome.PASSED, say("It agrees with the database's."))


def _backup(here: Installation) -> Iterator[Finding]:
    check = say("backup")
    advice = say("Run `camara db backup FILE` daily. A backup by other means is not seen here.")
    with here.database.snapshot() as tx:
        taken_at = last_backup(tx)
    if taken_at is None:
        yield Finding(check, Outcome.WARNING, say("None has been taken."), advice)
        return
    age = datetime.now(UTC) - taken_at
    text = say(
        "The last was taken {} ago. It was not read.", counted(age // timedelta(hours=1), "hour")
    )
    is_old = age > _OLDEST_BACKUP
    yield Finding(
        check, Outcome.WARNING if is_old else Outcome.PASSED, text, advice if is_old else ""
    )


def _people(here: Installation) -> Iterator[Finding]:
    with here.database.snapshot() as tx:
        treasury = [n for n in users(tx) if n.role == Role.TREASURY and not n.disabled]
    ready = [each for each in treasury if each.has_authenticator or here.settings.is_sandbox]
    text = say("Treasury has {}, and {:,} can approve.", counted(len(treasury), "user"), len(ready))
    if len(treasury) > 1 and ready:
        yield Finding(say("people"), Outcome.PASSED, text)
    else:
        advice = say(
            "Nothing is paid without two. Run `camara users add`, and `camara users enrol`."
        )
        yield Finding(say("people"), Outcome.WARNING, text, advice)


def _controls(here: Installation) -> Iterator[Finding]:
    controls = here.settings.controls.model_dump()
    if off := [name for name, value in controls.items() if value is None or value is False]:
        advice = say("Set them under [controls] in camara.toml, or decide to do without.")
        yield Finding(
            say("controls"), Outcome.WARNING, say("These are off: {}.", ", ".join(off)), advice
        )
    else:
        yield Finding(say("controls"), Outcome.PASSED, say("All are on."))


CHECKS = (_standby, _identity, _clock, _backup, _people, _controls)
