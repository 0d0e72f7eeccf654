"""Writing off what is finally uncollectable, against those who bore it (Guide 3.9)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal

from camara.access import requests
from camara.access.requests import Request
from camara.billing import accounts
from camara.billing.open_items import OpenItem, items_named, open_items
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.folios import HOUSE_KEY
from camara.ledger.entries import Entry, Posting, merged
from camara.ledger.journal import lock_ledger
from camara.ledger.kinds import Kind
from camara.notices import raise_notice
from camara.payments.account_tests import is_test
from camara.payments.changes import Changes
from camara.payments.proposal import propose
from camara.registry.versions import hold_inputs
from camara.risk.collateral.valuing import holdings_of
from camara.risk.defaults import defaults, draws, proposals
from camara.risk.defaults.debts import Debt
from camara.risk.defaults.defaults import Default
from camara.risk.defaults.recoveries import recover
from camara.risk.defaults.sources import FUND
from camara.risk.defaults.waterfall import Layer, shared

WRITE_OFF = "write-off"


@dataclass(frozen=True, slots=True)
class Loss:
    layer: int
    lender: str
    amount: Decimal
    account: str
    instrument: int | None = None
    # The payee's document that it comes off.
    folio: str | None = None


def request_write_off(
    tx: Tx, context: Context, portfolio: str, contract: int, reason: str
) -> Request:
    default, debt, losses = _losses(tx, context, portfolio, contract)
    by_bearer: dict[str, Decimal] = defaultdict(Decimal)
    for loss in losses:
        by_bearer[loss.lender] += loss.amount
    listed = ", ".join(f"{bearer} {amount:,}" for bearer, amount in by_bearer.items())
    summary = say(
        "Write off {:,} owed by {} in {}, against {}: {}",
        debt.total,
        default.party,
        portfolio,
        listed,
        reason,
    )
    return requests.ask(tx, context, WRITE_OFF, summary, _content(default, losses))


def apply_write_off(tx: Tx, context: Context, request: Request) -> None:
    portfolio = request.content["portfolio"]
    default, debt, losses = _losses(tx, context, portfolio, request.content["contract"])
    if not requests.is_unchanged(request, _content(default, losses)):
        raise RefusedError("The amounts have changed. Decline this, and ask again.")
    changes = Changes(tx, context, portfolio)
    postings = [
        *(Posting(loss.account, loss.amount) for loss in losses),
        Posting(debt.items[0].account, -debt.total),
    ]
    entry = Entry(
        Kind.WRITE_OFF.key(default.folio),
        context.today,
        default.folio,
        say("Written off"),
        merged(postings),
    )
    changes.post(entry)
    for folio, amount in [
        *((i.folio, i.open) for i in debt.items),
        *((e.folio, e.amount) for e in losses),
    ]:
        if folio:
            changes.apply(entry, WRITE_OFF, folio, amount)
    changes.save()
    for part in defaults.parts_of(tx, default):
        draws.set_part(tx, part, owed=ZERO)
    for loss in losses:
        _keep(tx, context, default, loss)
    sql = "UPDATE party_default SET written_off_on = :on WHERE (portfolio, number) = (:p, :n)"
    tx.run(sql, on=context.today, p=portfolio, n=default.number)
    lost = total(each.amount for each in losses if each.lender == FUND)
    if lost and (fund := changes.safety_net.fund):
        fund.bear(default.number, default.party, lost)


def uncovered_by_payee(
    tx: Tx, context: Context, portfolio: str, amount: Decimal
) -> list[tuple[OpenItem, Decimal]]:
    """In proportion to what each document that is due still lacks (Guide 3.9.3)."""
    lacking = propose(tx, context, portfolio, context.today).uncovered
    parts = shared(amount, lacking)
    return [
        (item, parts[item.folio])
        for item in items_named(tx, portfolio, parts)
        if item.folio in parts
    ]


def _losses(
    tx: Tx, context: Context, portfolio: str, contract: int
) -> tuple[Default, Debt, list[Loss]]:
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    default = defaults.in_default(tx, context, portfolio, contract)
    recover(tx, context, default)
    proposal = proposals.propose(holdings_of(tx, context, portfolio), default.contract)
    debt, parts = proposal.debt, defaults.parts_of(tx, default)
    if not debt.total:
        raise RefusedError("Contract {:03} of {} has no overdue debt.", contract, portfolio)
    if proposal.stopped or proposal.parts or any(part.received is None for part in parts):
        raise RefusedError(
            proposal.stopped
            or say("The safety net still has money to draw, or to come. Use it first.")
        )
    own = (item for item in open_items(tx, portfolio) if item.party == default.party)
    if owed := total(i.free for i in own if i.side != "receivable" and not is_test(i.folio)):
        raise RefusedError("The house owes {} {:,}. Set it off first.", default.party, owed)
    losses = [
        Loss(0, FUND, debt.for_reserve, accounts.RESERVE),
        Loss(0, HOUSE_KEY, debt.for_operator, accounts.OPERATOR_FEE),
        *(
            Loss(p.layer, str(p.lender), p.owed, p.advanced_account, p.instrument)
            for p in parts
            if p.owed
        ),
    ]
    uncovered = debt.total - total(loss.amount for loss in losses)
    losses += _of_the_uncovered(tx, context, portfolio, uncovered)
    if total(loss.amount for loss in losses) != debt.total:
        raise RefusedError("The payees' documents that would bear it are not all due yet.")
    return default, debt, [loss for loss in losses if loss.amount]


def _of_the_uncovered(tx: Tx, context: Context, portfolio: str, amount: Decimal) -> list[Loss]:
    """Put the loss on the payees, unless a working fund bears it, even beyond what it has."""
    if context.rulebook(tx, portfolio).safety_net.fund:
        return [Loss(int(Layer.RESERVE_FUND), FUND, amount, accounts.RESERVE)]
    return [
        Loss(int(Layer.OTHER_SIDE), item.party, part, item.account, folio=item.folio)
        for item, part in uncovered_by_payee(tx, context, portfolio, amount)
    ]


def _content(default: Default, losses: Sequence[Loss]) -> dict[str, object]:
    named = {
        "portfolio": default.portfolio,
        "contract": default.contract,
        "default": default.number,
    }
    return named | {"losses": [asdict(loss) for loss in losses]}


def _keep(tx: Tx, context: Context, default: Default, loss: Loss) -> None:
    tx.run(
        "INSERT INTO default_loss SELECT :p, count(*) + 1, :default, :layer, :instrument, :lender, "
        ":amount, :amount FROM default_loss WHERE portfolio = :p",
        p=default.portfolio,
        default=default.number,
        layer=loss.layer,
        instrument=loss.instrument,
        lender=loss.lender,
        amount=loss.amount,
    )
    defaults.note(tx, context, default, "written off", loss.amount, loss.lender)
    if loss.lender not in (FUND, HOUSE_KEY):
        key = f"{default.portfolio}:{default.folio}:loss:{loss.lender}"
        subject = say(
            "A bad debt of {} was written off, and you bear a part of it", default.portfolio
        )
        raise_notice(tx, context.today, key, subject, party=loss.lender)
