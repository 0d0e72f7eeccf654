"""Files that a person downloads, once, and uploads in the bank's own site."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from camara.access.actions import record
from camara.context import Context
from camara.core.calendar import MEXICO_CITY
from camara.core.errors import InputError, RefusedError
from camara.db.database import Tx, columns
from camara.payments.orders import Run

_LATEST = (
    "(portfolio, run, offered) = (SELECT portfolio, run, offered FROM bank_outbox "
    "WHERE (portfolio, run) = (:portfolio, :run))"
)


@dataclass(frozen=True, slots=True)
class Handover:
    downloaded_by: str
    downloaded_at: datetime
    uploaded_by: str | None
    uploaded_on: date | None
    # The number that the bank's site gave for the upload.
    receipt: str
    # Whether a statement has been imported since, which would show the file's debits.
    is_checked: bool

    @property
    def downloaded_on(self) -> date:
        return self.downloaded_at.astimezone(ZoneInfo(MEXICO_CITY)).date()


def handover_of(tx: Tx, run: Run) -> Handover | None:
    """Return what became of the copy of the run's file that was last given out, if any was."""
    sql = f"SELECT {columns(Handover)} FROM bank_handover WHERE {_LATEST}"
    return tx.first(Handover, sql, portfolio=run.portfolio, run=run.number)


def note_download(tx: Tx, context: Context, run: Run, offered: int) -> None:
    tx.insert(
        "bank_handover",
        portfolio=run.portfolio,
        run=run.number,
        offered=offered,
        downloaded_by=context.actor,
        downloaded_at=context.now(),
    )
    record(tx, context.actor, "download run", run.portfolio, run=run.number, copy=offered)


def note_upload(tx: Tx, context: Context, run: Run, on: date, receipt: str) -> None:
    handover = handover_of(tx, run)
    if handover is None or run.delivery not in ("unknown", "delivered"):
        raise RefusedError("The file of {} has not been downloaded.", run)
    if handover.uploaded_on not in (None, on):
        raise RefusedError(
            "{} said that it was uploaded on {}. If it was uploaded twice, call the bank now.",
            handover.uploaded_by,
            handover.uploaded_on,
        )
    if not handover.downloaded_on <= on <= context.today:
        raise InputError(
            "It was downloaded on {}: expected a day from then to today.", handover.downloaded_on
        )
    if handover.uploaded_on is None:
        tx.run(
            "UPDATE bank_handover SET (uploaded_by, uploaded_on, receipt) = (:actor, :on, "
            ":receipt) "
            f"WHERE {_LATEST}",
            actor=context.actor,
            on=on,
            receipt=receipt,
            portfolio=run.portfolio,
            run=run.number,
        )
        told = {"run": run.number, "on": on, "receipt": receipt}
        record(tx, context.actor, "upload run", run.portfolio, **told)


def note_statement(tx: Tx, portfolios: Collection[str]) -> None:
    sql = (
        "UPDATE bank_handover SET is_checked = true WHERE portfolio = ANY(:all) AND NOT is_checked"
    )
    tx.run(sql, all=list(portfolios))


def check_may_say_unpaid(tx: Tx, context: Context, run: Run) -> None:
    """What is said to be unpaid is paid again, so that takes a statement and a second person."""
    handover = handover_of(tx, run)
    if handover and handover.downloaded_by == context.actor:
        raise RefusedError(
            "You downloaded this file, so someone else must check in the bank's site that it "
            "was not paid. Delete your copy."
        )
    if handover and not handover.is_checked:
        raise RefusedError(
            "First download the bank's statement up to now, and import it. It may show this paid."
        )
