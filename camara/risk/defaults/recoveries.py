"""What a defaulter pays goes back through the layers in reverse.

The payees come first without any entry, since their documents are simply still open. Once less is
owed than others have advanced, the difference is theirs again. What comes beyond the debt restores
the defaulter's own collateral.
"""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from camara.billing import accounts
from camara.billing.open_items import OpenItem, items_named, open_other_item, spread
from camara.context import Context
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.ledger.entries import Entry, Posting, merged, move
from camara.ledger.journal import post
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import is_an_excess
from camara.payments.changes import Changes
from camara.payments.receipts import note_kept
from camara.payments.set_off import SET_OFF
from camara.risk.collateral.instruments import change, deposit_of, instrument
from camara.risk.defaults import defaults
from camara.risk.defaults.debts import debt_of
from camara.risk.defaults.defaults import Claim, Default, DrawPart
from camara.risk.defaults.sources import FUND
from camara.risk.defaults.waterfall import Layer, in_reverse

PREFIX = "REINTEGRO-"


def still_covered(tx: Tx, default: Default) -> Decimal:
    """Return what the payees still lack of the debts that others have advanced money for."""
    sql = (
        "SELECT folio FROM defaulted_item WHERE (portfolio, default_number) = (:p, :n) AND covered"
    )
    folios = tx.column(sql, p=default.portfolio, n=default.number)
    return debt_of(tx, default.portfolio, items_named(tx, default.portfolio, folios)).for_payees


def recover(tx: Tx, context: Context, default: Default) -> None:
    portfolio, parts = default.portfolio, [p for p in defaults.parts_of(tx, default) if p.owed]
    if parts:
        surplus = total(part.owed for part in parts) - still_covered(tx, default)
        for part, amount in _in_reverse(surplus, parts).items():
            _repay(tx, context, default, part, amount, part.advanced_account)
    for purpose, lacking in defaults.to_restore(tx, default).items():
        deposit = deposit_of(tx, portfolio, default.contract, default.party, purpose)
        if entry := _take_excess(
            tx, context, default, lacking, deposit.account, say("Restores {}", deposit.folio)
        ):
            change(tx, portfolio, deposit, "restored", entry.postings[0].amount, entry)


def recover_losses(tx: Tx, context: Context, default: Default) -> None:
    """What comes after a write-off belongs to those who bore it."""
    losses = defaults.losses_of(tx, default)
    passing = f"{accounts.CLEARING}:Recovery"
    lost = total(loss.owed for loss in losses)
    if entry := _take_excess(
        tx, context, default, lost, passing, say("Recovered after a write-off")
    ):
        repaid = _in_reverse(-entry.postings[-1].amount, losses)
        for loss, amount in repaid.items():
            _repay(tx, context, default, loss, amount, passing)
        if fund := context.rulebook(tx, default.portfolio).safety_net.fund:
            to_the_fund = total(n for loss, n in repaid.items() if loss.lender == FUND)
            fund.note_recovered(default.number, to_the_fund)


def _in_reverse(amount: Decimal, claims: Sequence[Claim]) -> dict[Claim, Decimal]:
    tiers: dict[tuple[int, int], dict[Claim, Decimal]] = defaultdict(dict)
    for claim in claims:
        tiers[claim.layer, claim.lender != FUND][claim] = claim.owed
    return in_reverse(amount, tiers)


def _repay(
    tx: Tx, context: Context, default: Default, claim: Claim, amount: Decimal, out_of: str
) -> None:
    portfolio, number = default.portfolio, _next_number(tx, default)
    table = "draw_part" if isinstance(claim, DrawPart) else "default_loss"
    sql = f"UPDATE {table} SET owed = owed - :amount WHERE (portfolio, number) = (:p, :n)"
    tx.run(sql, amount=amount, p=portfolio, n=claim.number)
    defaults.note(tx, context, default, "repaid", amount, claim.lender)
    description = say("Repaid from {}", default.folio)
    if claim.layer == Layer.OTHER_SIDE:
        item = OpenItem(
            f"{PREFIX}{number}", None, str(claim.lender), "refund", context.today, amount, amount
        )
        open_other_item(tx, context, portfolio, item, out_of, description)
        return
    deposit, into = None, accounts.RESERVE if claim.lender == FUND else accounts.OPERATOR_FUNDS
    if claim.instrument:
        lent = instrument(tx, portfolio, claim.instrument)
        deposit = deposit_of(tx, portfolio, lent.contract, lent.party, lent.purpose)
        into = deposit.account
    entry = Entry(
        Kind.REPAY.key(number),
        context.today,
        default.folio,
        description,
        move(amount, debit=out_of, credit=into),
    )
    post(tx, portfolio, context.actor, [entry])
    if deposit:
        change(tx, portfolio, deposit, "repaid", amount, entry)


def _take_excess(
    tx: Tx, context: Context, default: Default, most: Decimal, into: str, description: str
) -> Entry | None:
    """Keep, up to `most`, what the defaulter paid beyond its debts, in place of refunding it.

    Once a working fund has borne its debt, what falls due to the defaulter is kept too.
    """
    changes = Changes(tx, context, default.portfolio)
    excess = [each for each in changes.of_party(default.party) if is_an_excess(each.folio)]
    if default.written_off_on and changes.safety_net.fund:
        own = changes.of_party(default.party)
        excess += (each for each in own if each.side == "payable" and each.due_on <= context.today)
    taken = spread(most, ((each.folio, each.free) for each in excess))
    if not taken:
        return None
    amount, key = total(taken.values()), Kind.RECOVER.key(_next_number(tx, default))
    debits = merged(Posting(changes.item(folio).account, part) for folio, part in taken.items())
    entry = Entry(key, context.today, default.folio, description, (*debits, Posting(into, -amount)))
    changes.post(entry)
    for folio, part in taken.items():
        kind = SET_OFF if changes.item(folio).side == "payable" else "recovery"
        changes.apply(entry, kind, folio, part)
    changes.save()
    for folio in filter(is_an_excess, taken):
        note_kept(tx, default.portfolio, changes.item(folio))
    defaults.note(tx, context, default, "recovered", amount)
    return entry


def _next_number(tx: Tx, default: Default) -> int:
    """Each repayment is an event, so counting those numbers them."""
    sql = "SELECT count(*) + 1 FROM default_event WHERE portfolio = :p"
    return int(tx.value(sql, p=default.portfolio))
