"""Money that reaches the bank for the safety net: deposits, claims paid, and market sales."""

from contextlib import suppress
from decimal import Decimal

from camara.access.actions import record
from camara.billing import accounts
from camara.billing.open_items import OpenItem, spread
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.ledger.entries import Entry
from camara.ledger.journal import lock_ledger, post
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import BankLine, waiting_lines
from camara.payments.changes import Changes
from camara.payments.earmarks import earmark, names_the_fund
from camara.payments.matching import judge
from camara.payments.receipts import Receipts
from camara.payments.suspense import Decision, carry_out
from camara.payments.verdicts import Match, Verdict, waits
from camara.registry.contracts import read_portfolio
from camara.risk.collateral.holders import holder
from camara.risk.collateral.instruments import change, deposit_of, instrument
from camara.risk.collateral.lodging import as_a_deposit
from camara.risk.defaults import defaults, draws, fund
from camara.risk.defaults.answers import as_an_answer, called_for
from camara.risk.defaults.defaults import Default, DrawPart
from camara.risk.defaults.suspensions import suspended
from camara.settlement.periods import Period

_MOST_RATE_DRIFT = Decimal("0.1")


def take_earmarked(tx: Tx, context: Context, portfolio: str) -> None:
    """A line that does not fit what its concept names goes on waiting for a person."""
    has_fund = bool(context.rulebook(tx, portfolio).safety_net.fund)
    lines = [each for each in waiting_lines(tx, portfolio) if not each.by_hand]
    has_calls = bool(lines and called_for(tx, portfolio))
    for line in lines:
        if decision := _earmarked(line, has_fund=has_fund, has_calls=has_calls):
            with suppress(NotFoundError, RefusedError), tx.attempt():
                carry_out(tx, context, portfolio, line, decision)


def by_the_rules(changes: Changes, line: BankLine) -> Verdict:
    """A line that was undone by mistake is matched as it would be by itself."""
    [judged] = judge(changes, [line])
    net = changes.safety_net
    decide = _earmarked(line, has_fund=bool(net.fund), has_calls=bool(net.called_for()))
    if decide and not judged.matched:
        return decide(changes, line)
    return Verdict(judged.kind, judged.note, judged.subject)


def _earmarked(line: BankLine, *, has_fund: bool, has_calls: bool) -> Decision | None:
    movement = line.movement
    if movement.amount < 0 or movement.parts:
        return None
    if found := earmark(movement.text):
        return _by_concept(*found)
    if has_fund and names_the_fund(movement.text):
        return fund.by_its_concept
    return as_an_answer if has_calls else None


def as_cover(number: int) -> Decision:
    """A letter's issuer or the credit line has paid. A letter's money passes through its owner's
    deposit, where any that is no longer needed stays.
    """

    def decide(changes: Changes, line: BankLine) -> Verdict:
        tx, portfolio, amount = changes.tx, changes.portfolio, line.movement.amount
        part, default = awaited_part(tx, portfolio, number)
        if amount < 0:
            return waits("a debit cannot be a deposit")
        draws.set_part(tx, part, received=amount)
        description, used = say("Cover for {}{}", draws.PREFIX, part.draw), min(amount, part.amount)
        if part.instrument is None:
            changes.post(line.match(description, [(accounts.OPERATOR_FUNDS, amount)]))
            draws.advance(tx, changes.context, part, used, accounts.OPERATOR_FUNDS)
        else:
            letter = instrument(tx, portfolio, part.instrument)
            deposit = deposit_of(tx, portfolio, letter.contract, letter.party, letter.purpose)
            entry = line.match(description, [(deposit.account, amount)])
            changes.post(entry)
            change(
                tx,
                portfolio,
                deposit,
                "claimed for another" if part.lender else "claimed",
                amount,
                entry,
            )
            draws.spend(tx, changes.context, default, part, deposit, used)
        return Verdict(Match.COVER, description, f"{draws.PREFIX}{part.draw}")

    return decide


def give_up(tx: Tx, context: Context, portfolio: str, number: int, *, reinstate: bool) -> None:
    """A claim that will not be paid. One that was merely withdrawn leaves its letter whole, or
    the credit line open to this default.
    """
    lock_ledger(tx, portfolio)
    if tx.rows(_GIVEN_UP, portfolio=portfolio, number=number):
        return
    part, default = awaited_part(tx, portfolio, number)
    draws.set_part(tx, part, received=ZERO)
    if reinstate and part.instrument:
        letter, cause = instrument(tx, portfolio, part.instrument), f"{draws.PREFIX}{part.draw}"
        entry = Entry(
            Kind.REINSTATE.key(number),
            context.today,
            cause,
            say("Claim withdrawn"),
            letter.pledging(part.face),
        )
        post(tx, portfolio, context.actor, [entry])
        change(
            tx,
            portfolio,
            letter,
            "claimed for another" if part.lender else "reinstated",
            part.face,
            entry,
            part.amount,
        )
    defaults.note(tx, context, default, "claim given up", part.amount)
    if not reinstate and part.instrument is None:
        defaults.note(tx, context, default, defaults.LINE_REFUSED)
    record(tx, context.actor, "give up claim", portfolio, part=number, reinstate=reinstate)


def awaited_part(tx: Tx, portfolio: str, number: int) -> tuple[DrawPart, Default]:
    for default in defaults.open_defaults(tx, portfolio):
        for part in defaults.parts_of(tx, default):
            if part.number == number and part.received is None:
                return part, default
    raise NotFoundError("{} awaits no money on claim {}.", portfolio, number)


def as_a_market_sale(contract: int, month: Month) -> Decision:
    """What a suspended buyer's products fetched pays their bill, and any gain is the reserve
    fund's. A loss is left as its debt (Guide 3.8.4).
    """

    def decide(changes: Changes, line: BankLine) -> Verdict:
        tx, portfolio, amount = changes.tx, changes.portfolio, line.movement.amount
        party = holder(read_portfolio(tx, portfolio), contract).party
        changes.look_up([fuec := str(Period(month).fuec(portfolio, contract, party))])
        if amount < 0 or contract not in suspended(tx, portfolio, month) or not changes.named(fuec):
            return waits("it must be a credit, for a closed month in which {} was suspended", party)
        key = {"portfolio": portfolio, "contract": contract, "period": str(month)}
        toward = min(amount, max(tx.value(_COST_LEFT, **key), ZERO))
        debts = [*changes.named(fuec), *changes.of_party(party)]
        paid = spread(toward, {i.folio: i.open for i in debts if i.side == "receivable"}.items())
        # What the buyer or its guarantee has paid already is its own again.
        back = toward - total(paid.values())
        refund = OpenItem(line.refund_folio, None, party, "refund", line.movement.date, back, back)
        parts = [
            (accounts.of(accounts.RECEIVABLE, party), toward - back),
            (refund.account, back),
            (accounts.RESERVE, amount - toward),
        ]
        entry = line.match(say("Market sale for {}, {}", party, month), parts)
        changes.post(entry)
        for folio, share in paid.items():
            changes.apply(entry, "market sale", folio, share)
        if back:
            changes.owe(refund, line)
        tx.insert("market_sale", line=entry.key, amount=amount, gain=amount - toward, **key)
        return Verdict(Match.MARKET_SALE, entry.description, party)

    return decide


def take_back_sale(tx: Tx, portfolio: str, line: BankLine) -> None:
    """Cancel the record of a sale whose match is reversed. Version 0.1.0 kept it by its line."""
    tx.run(
        "INSERT INTO market_sale SELECT portfolio, :reversal, contract, period, -amount, -gain "
        "FROM market_sale WHERE portfolio = :portfolio AND line = ANY(:names)",
        portfolio=portfolio,
        reversal=Kind.REVERSAL.key(line.match_key),
        names=[line.match_key, *[str(line)] * (not line.undone)],
    )


def _by_concept(use: str, number: int) -> Decision:
    def decide(changes: Changes, line: BankLine) -> Verdict:
        tx, portfolio = changes.tx, changes.portfolio
        if use == "cover":
            part, _ = awaited_part(tx, portfolio, number)
            # Dollars come at the bank's own rate. Any other difference is for a person to look at.
            slack = part.amount * _MOST_RATE_DRIFT if part.face != part.amount else ZERO
            fits = abs(line.movement.amount - part.amount) <= slack
            return as_cover(number)(changes, line) if fits else waits("another amount was claimed")
        senders = Receipts(changes, []).payers(line.movement)
        if senders and changes.safety_net.answering_for(number)[1] not in senders:
            return waits("it comes from another party")
        return as_a_deposit(number, "reserve" if use == "reserve" else "guarantee")(changes, line)

    return decide


_GIVEN_UP = """
SELECT FROM draw_part
WHERE (portfolio, number) = (:portfolio, CAST(:number AS numeric)) AND received = 0
"""
_COST_LEFT = """
SELECT (
    SELECT coalesce(-sum(amount + iva), 0) FROM statement_line
    WHERE (portfolio, contract, period, against) = (:portfolio, :contract, :period, 'parties')
) - (
    SELECT coalesce(sum(amount - gain), 0) FROM market_sale
    WHERE (portfolio, contract, period) = (:portfolio, :contract, :period)
)
"""
