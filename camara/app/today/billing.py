"""The tasks of billing: a period's inputs and close, and the CFDIs that go out and come in."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from camara.app.today.desk import Desk, by_party
from camara.billing.backdated import backdated_periods
from camara.billing.closing import next_period
from camara.billing.doubting import open_doubts
from camara.billing.history import awaits_takeover
from camara.billing.readiness import readiness
from camara.core.errors import RefusedError
from camara.core.messages import counted, say
from camara.core.money import total
from camara.core.tasks import Do, Task
from camara.invoicing.history import lacking_the_houses_cfdi
from camara.invoicing.outbox import Progress, issued, unstamped
from camara.invoicing.standing import awaited_from_parties, complement_due_on, complements_owed
from camara.payments.stop import is_restored
from camara.registry.contracts import trust_accounts
from camara.settlement.gaps import Want
from camara.settlement.periods import Period


def _close(desk: Desk) -> Iterator[Task]:
    tx, context, portfolio = desk.tx, desk.context, desk.portfolio
    if not trust_accounts(tx)[portfolio]:
        text = say("{} has no trust account yet. Import it in the markets table.", portfolio)
        yield desk.task(Do.IMPORT, text, desk.next_payday)
    period = next_period(tx, context, portfolio)
    if period is None or awaits_takeover(tx, portfolio):
        return
    due_on, doubts = (
        period.scheduled_on(context.rules, context.calendar),
        open_doubts(tx, context, portfolio),
    )
    for each in doubts:
        text = say("Correct or confirm an input. {!t}", each.problem)
        yield desk.task(Do.CONFIRM_INPUT, text, due_on, each.doubt)
    if period.days.end > desk.today:
        return
    try:
        with desk.database.transaction(keep=False) as rehearsal:
            wants = readiness(rehearsal, context, portfolio).wants
    except RefusedError as error:
        yield desk.task(Do.IMPORT, str(error), due_on, period)
        return
    yield from _lacking(desk, period, wants, due_on)
    if not any(n.blocks for n in wants) and all(n.day >= period.days.end for n in doubts):
        text = say("Close {}, whose statements are due on {}.", period, due_on)
        yield desk.task(Do.CLOSE, text, due_on, period)


def _lacking(desk: Desk, period: Period, wants: Sequence[Want], due_on: date) -> Iterator[Task]:
    for table, blocks in dict.fromkeys((each.table, each.blocks) for each in wants):
        first, *rest = (each for each in wants if (each.table, each.blocks) == (table, blocks))
        what = say("{!t}: {!t}", first.subject, first.missing)
        if rest:
            what = say("{!t}; and {} more", what, len(rest))
        text = say(
            "{} cannot close without more of the table {} ({!t})."
            if blocks
            else "{} can close, but lacks some of the table {} ({!t}).",
            period,
            table,
            what,
        )
        yield desk.task(Do.IMPORT, text, due_on, period, yours=blocks)


def _backdated(desk: Desk) -> Iterator[Task]:
    if periods := backdated_periods(desk.tx, desk.portfolio):
        text = say("Backdated and not released: {}.", counted(len(periods), "period"))
        amount = total(each.to_collect for each in periods)
        yield desk.task(Do.RELEASE_PERIOD, text, desk.today, amount=amount, yours=False)


def _to_stamp(desk: Desk) -> Iterator[Task]:
    """After a restore nothing is stamped until payments resume."""
    context, waiting = desk.context, unstamped(desk.tx, desk.portfolio)
    task = partial(desk.task, Do.STAMP, yours=not is_restored(desk.tx, desk.portfolio))
    if documents := [each for each in waiting if not each.is_complement]:
        text = say("Stamp {}.", counted(len(documents), "invoice"))
        if any(item.awaits == "stamp" for item in desk.items):
            text = say("{!t} None falls due until it is stamped.", text)
        due_on = context.calendar.add(documents[0].since, context.rules.today.stamp_business_days)
        yield task(text, due_on, amount=total(each.amount for each in documents))
    if payments := [each for each in waiting if each.is_complement]:
        text = say("Stamp {}.", counted(len(payments), "payment complement"))
        due_on = complement_due_on(context.rules, payments[0].since)
        yield task(text, due_on, amount=total(each.amount for each in payments))
    if undone := issued(desk.tx, desk.portfolio, state=["stamped"], only_obsolete=True):
        text = say("Cancel {} of what was undone or reissued.", counted(len(undone), "CFDI"))
        yield task(text, desk.today)


def _of_history(desk: Desk) -> Iterator[Task]:
    if folios := lacking_the_houses_cfdi(desk.tx, desk.portfolio):
        text = say(
            "Import the house's own CFDI for {} of history, such as {}. Its payments get no "
            "complement until then.",
            counted(len(folios), "document"),
            folios[0],
        )
        yield desk.task(Do.IMPORT, text, desk.today)


def _stuck(desk: Desk) -> Iterator[Task]:
    open_on = {each.folio: each.open for each in desk.items}
    for row in issued(desk.tx, desk.portfolio, state=["refused", "cancelling"]):
        if row.state == "refused":
            text = say("The PAC refused {}: {!t}", row.folio, row.note)
            yield desk.task(Do.RETRY_CFDI, text, desk.today, row.folio, open_on.get(row.folio))
        elif row.cancellation in (Progress.HELD, Progress.REJECTED):
            text = say("{} is not cancelled: {!t}", row.folio, row.note)
            yield desk.task(Do.RETRY_CFDI, text, desk.today, row.folio)


def _from_parties(desk: Desk) -> Iterator[Task]:
    tx, context, portfolio = desk.tx, desk.context, desk.portfolio
    awaited = awaited_from_parties(tx, portfolio, list(desk.to_pay))
    for party, own in by_party(n for n in desk.to_pay.values() if n.folio in awaited).items():
        period, issued_on = awaited[own[0].folio]
        due_on = context.rulebook(tx, portfolio).dates(Period.parse(period), issued_on).invoice_by
        text = say("{} has yet to send a valid CFDI for {}.", party, counted(len(own), "document"))
        amount = total(each.free for each in own)
        yield desk.task(Do.CHASE_CFDI, text, due_on, party, amount, yours=False)
    owed = list(complements_owed(tx, context, portfolio))
    for party in sorted({each.party for each in owed}):
        its = [each for each in owed if each.party == party]
        text = say("{} owes {}.", party, counted(len(its), "payment complement"))
        amount = total(each.uncovered for each in its)
        yield desk.task(Do.CHASE_COMPLEMENT, text, its[0].due_on, party, amount, yours=False)


FINDERS = (_close, _to_stamp, _of_history, _stuck, _from_parties, _backdated)
