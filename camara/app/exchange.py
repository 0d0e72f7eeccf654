"""The exchange with each bank in the settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

import structlog

from camara.app.banks import bank_of, file_reader, file_writer
from camara.app.channels import HandChannel, channel_to
from camara.app.follow_up import match_again
from camara.app.installation import Installation
from camara.config.logs import without_secrets
from camara.context import Context
from camara.core.errors import RefusedError, SetupError, UnavailableError
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Tx
from camara.payments import inbox, outbox
from camara.payments.bank_contact import keep_outages
from camara.payments.bank_lines import bank_lines, waiting_lines
from camara.payments.booking import described
from camara.payments.by_hand import handover_of
from camara.payments.funds import funds
from camara.payments.orders import Run, orders, read_run
from camara.payments.reconciliation import Reconciliation, reconcile
from camara.payments.stop import carried_by_hand, note_synced, why_stopped
from camara.payments.verdicts import Match
from camara.registry.bank_accounts import TrustAccount, bank_accounts

log = structlog.get_logger()


@dataclass(slots=True)
class Sync:
    delivered: list[str] = field(default_factory=list)
    received: list[inbox.Received] = field(default_factory=list)
    reconciliations: list[Reconciliation] = field(default_factory=list)
    # What a person must look at.
    problems: list[str] = field(default_factory=list)
    # The bad news that this exchange brought. It stops nothing.
    setbacks: list[str] = field(default_factory=list)


def sync(installation: Installation, context: Context) -> Sync:
    """Send the outbox, fetch the banks' files and reconcile. One bank's failure stops no other."""
    context.refuse_in_shadow()
    settings, database, result = installation.settings, installation.database, Sync()
    if not settings.banks:
        raise SetupError("No bank is set up. Add one under [banks] in camara.toml.")
    with database.snapshot() as tx:
        accounts = bank_accounts(tx)
        portfolios = sorted({each.portfolio for each in accounts})
        known = _setbacks(tx, portfolios)
    banks = {each: bank_of(settings, each.clabe) for each in accounts}
    with outbox.sole_exchange(database):
        unreached = {}
        for portfolio in sorted({n.portfolio for n in accounts if context.is_by_hand(n.clabe)}):
            with database.transaction() as tx:
                match_again(tx, context, portfolio)
        for name in (n for n, bank in settings.banks.items() if bank.channel == "sftp"):
            try:
                kept = [each for each in accounts if banks[each] == name]
                _exchange(installation, context, name, kept, result)
            except (UnavailableError, SetupError) as error:
                log.warning("bank exchange failed", bank=name, reason=str(error))
                result.problems.append(say("Bank {}: {!t}", name, error))
                unreached[name] = one_line(without_secrets(str(error)))
        with database.transaction() as tx:
            keep_outages(tx, context.today, unreached)
            reached = {n for n in accounts if banks[n] and banks[n] not in unreached}
            missed = {n.portfolio for n in accounts if banks[n] in unreached}
            missed |= carried_by_hand(tx, context)
            note_synced(tx, {each.portfolio for each in reached} - missed)
    with database.snapshot() as tx:
        result.reconciliations = [reconcile(tx, portfolio) for portfolio in portfolios]
        result.setbacks = [
            text for key, text in _setbacks(tx, portfolios).items() if key not in known
        ]
        result.problems += inbox.problems(tx) + outbox.problems(tx, context)
        for portfolio in portfolios:
            cash = funds(tx, portfolio, context.today)
            why = why_stopped(tx, portfolio) or (cash.shortfall and cash.told_short(portfolio))
            result.problems += [why] if why else []
    for each in result.reconciliations:
        result.problems += (
            say("{}: {} ({:,})", each.portfolio, item.what, item.amount) for item in each.problems
        )
    return result


def download(
    installation: Installation, context: Context, portfolio: str, number: int
) -> tuple[str, bytes]:
    """Return the name and content of a run's file, for a person to upload. It is given once."""
    context.refuse_in_shadow()
    settings, database = installation.settings, installation.database
    with database.snapshot() as tx:
        run = read_run(tx, portfolio, number)
    if not context.is_by_hand(run.clabe):
        raise RefusedError("The files of {} go to the bank by themselves, over SFTP.", portfolio)
    channel = HandChannel(settings, settings.banks[str(bank_of(settings, run.clabe))])
    outbox.hand_out(database, context, channel, run, file_writer(settings))
    if channel.given:
        return channel.given
    with database.snapshot() as tx:
        raise RefusedError(_why_not_given(tx, context, read_run(tx, portfolio, number)))


def _why_not_given(tx: Tx, context: Context, run: Run) -> str:
    if run.delivery == "queued":
        return outbox.why_queued(tx, context, run)[0]
    if run.delivery in (None, "withdrawn"):
        return say("{} has no file to download. It must be approved and sent first.", run)
    taken = handover_of(tx, run)
    if run.delivery == "unknown" and taken:
        return say(
            "{} downloaded this file on {}, and it is given only once. If it never reached the "
            "bank, someone else can say so with `camara pay resolve --lost`.",
            taken.downloaded_by,
            taken.downloaded_on,
        )
    return say("The bank has, or may have, the file of {}. It is given only once.", run)


def _setbacks(tx: Tx, portfolios: Iterable[str]) -> dict[tuple[str, str], str]:
    """Return the orders that were turned back, and the lines that wait or were taken out."""
    found = {}
    for name in portfolios:
        for order in orders(tx, name, status=["rejected", "returned"]):
            found[name, order.id] = say(
                "Order {} was {!t}: {!t}", order.id, order.status, order.note
            )
        for line in waiting_lines(tx, name):
            found[name, str(line)] = say("{}: {!t} waits for a person.", name, described(line))
        for line in bank_lines(tx, name, kind=Match.TAKEN_OUT):
            found[name, f"-{line}"] = say("{}: the bank took out {!t}.", name, described(line))
    return found


def _exchange(
    installation: Installation,
    context: Context,
    name: str,
    accounts: Sequence[TrustAccount],
    result: Sync,
) -> None:
    database, settings = installation.database, installation.settings
    reader, write = file_reader(settings), file_writer(settings)
    with channel_to(settings, settings.banks[name]) as channel:
        clabes = [each.clabe for each in accounts]
        fetch = partial(inbox.fetch, database, context, reader, name, channel, clabes)
        # Replies come first: one may show that a file thought lost did arrive.
        result.received += fetch()
        for portfolio in sorted({each.portfolio for each in accounts}):
            with database.transaction() as tx:
                match_again(tx, context, portfolio)
        before = len(result.delivered)
        result.delivered += outbox.deliver(database, context, channel, clabes, write)
        if len(result.delivered) > before:
            result.received += fetch()
