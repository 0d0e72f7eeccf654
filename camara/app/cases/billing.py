"""Closing periods, and what may still be done about their statements and CFDIs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from camara import archive
from camara.access.actions import record
from camara.access.users import Role, User
from camara.app import closing, invoicing
from camara.app.importing import import_files
from camara.app.installation import Service
from camara.app.use_case import (
    IMPORTS_AND_CLOSES,
    TREASURY,
    TREASURY_OR_PARTY,
    UNATTENDED,
    Caller,
    in_house,
    in_portfolio,
    use_case,
)
from camara.audit.workings import readings
from camara.audit.workings.lines import sources_of
from camara.billing import backdated
from camara.billing.cancelling import Replaced
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.db.database import Tx
from camara.folios import Fuf
from camara.invoicing import outbox
from camara.invoicing.receiving import Answer, Upload
from camara.mending import adjustments, charging
from camara.registry.loading import Source
from camara.rulebooks.daily import reissuing as daily_reissuing
from camara.rulebooks.long_term import advances
from camara.rulebooks.monthly import reissuing
from camara.settlement.periods import Period

close_period = in_portfolio(closing.close_period, IMPORTS_AND_CLOSES)

grant_advance = in_portfolio(advances.grant_advance, TREASURY)
request_charge = in_portfolio(charging.request_charge, TREASURY)
request_adjustment = in_portfolio(adjustments.request_adjustment, TREASURY)
request_reversal = in_portfolio(adjustments.request_reversal, TREASURY)
retry_cfdi = in_portfolio(outbox.retry, TREASURY)


def _reissue(
    tx: Tx,
    context: Context,
    typed: Sequence[str],
    reason: str,
    *,
    same_amounts: bool = False,
    corrected: Sequence[Source] = (),
) -> list[Replaced]:
    """A month is closed anew on what is loaded. A day's charges can change only as it is done."""
    if wrong := daily_reissuing.documents_in(typed):
        return daily_reissuing.reissue(
            tx, context, wrong, reason, lambda: import_files(tx, context, corrected, again=True)
        )
    if typed[1:] or corrected:
        raise InputError("Only the daily market takes several documents, or files. Import first.")
    return reissuing.reissue(tx, context, Fuf.parse(typed[0]), reason, same_amounts=same_amounts)


reissue = in_house(_reissue, TREASURY)


@use_case(IMPORTS_AND_CLOSES)
def settle(
    caller: Caller, portfolio: str, through: Period, *, backdate: bool, seen: str | None = None
) -> Iterator[closing.Summary]:
    database, context = caller.installation.database, caller.context
    if seen is None:
        return closing.settle(database, context, portfolio, through, backdate=backdate)
    with caller.transaction() as tx:
        return iter(
            closing.settle_as_seen(tx, context, portfolio, through, seen, backdate=backdate)
        )


def _release_periods(
    tx: Tx, context: Context, portfolio: str, periods: Sequence[str]
) -> dict[str, backdated.Backdated | None]:
    return {each: backdated.release_period(tx, context, portfolio, each) for each in periods}


release_periods = in_portfolio(_release_periods, TREASURY)


@use_case(UNATTENDED, needs=[Service.PAC])
def stamp(caller: Caller) -> invoicing.Stamping:
    return invoicing.stamp(caller.installation, caller.context)


@use_case((*UNATTENDED, Role.PARTICIPANT), needs=[Service.CERTIFICATES])
def receive_cfdis(caller: Caller, uploads: Sequence[Upload]) -> list[Answer]:
    """Accept or reject each. A participant can send only its own party's."""
    context = caller.context
    is_treasury = isinstance(caller.identity, User) and caller.user.role == Role.TREASURY
    if any(each.received_on for each in uploads) and not is_treasury:
        raise RefusedError("Only treasury can say that a CFDI came on another day.")
    own = [replace(each, sender=context.party) for each in uploads]
    with caller.transaction() as tx:
        return invoicing.receive_all(tx, context, caller.installation.settings, own)


def _compare_readings(tx: Tx, context: Context, ful: str, file: Source) -> readings.Differences:
    """A file in which any hour differs is archived, as evidence for a dispute."""
    found = readings.compare_readings(sources_of(tx, context, ful, context.party), file)
    if found.hours:
        with file.open() as opened:
            record(
                tx,
                context.actor,
                "compare readings",
                folio=ful,
                sha256=archive.keep(tx, opened.read()),
            )
    return found


compare_readings = in_house(_compare_readings, TREASURY_OR_PARTY)
