"""Files that a person downloads, once, and uploads in the bank's own site."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from camara.access.actions import record
from camara.context import Context
from camara.core.calendar import MEXICO_CITY
from camara.core.errors import InputError, RefusedError
from camara.db.database import Tx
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

    @property
    def downloaded_on(self) -> date:
        return self.downloaded_at.astimezone(ZoneInfo(MEXICO_CITY)).date()


def handover_of(tx: Tx, run: Run) -> Handover | None:
    """Return what became of the copy of the run's file that was last given out, if any was."""
    columns = "downloaded_by, downloaded_at, uploaded_by, uploaded_on, receipt"
    sql = f"SELECT {columns} FROM bank_handover WHERE {_LATEST}"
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


def check_another_person(tx: Tx, context: Context, run: Run) -> None:
    """A second copy may pay twice, so nobody can give one to themselves."""
    handover = handover_of(tx, run)
    if handover and handover.downloaded_by == context.actor:
        raise RefusedError(
            "You downloaded this file, so someone else must check in the bank's site that it "
            "is not there. Delete your copy."
        )
