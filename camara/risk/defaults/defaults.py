"""Defaults: opening one, what it lacks, its cure, and the public list (Guide 3.8 and 10.9)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from camara.billing import accounts
from camara.billing.open_items import STANDS
from camara.context import Context
from camara.core.calendar import DAY, Month
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx, columns
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.payments.diversions import call_off_diversions
from camara.registry.contracts import find_portfolio, trust_accounts
from camara.registry.parties import parties
from camara.risk.collateral.holders import has_ended, holder
from camara.risk.collateral.instruments import Purpose
from camara.risk.defaults import suspensions
from camara.risk.defaults.debts import overdue
from camara.settlement.long_term.contracts import Seller

PREFIX = "INCUMPLIMIENTO-"
LINE_REFUSED = "credit line refused"
_CLAIMS, _WITHDRAWN = (
    ("claimed from the guarantor", "claimed through the market"),
    "claim withdrawn",
)
# A payment that was made in time, and only reported late by the bank, was never a default.
_REAL = "(cured_on IS NULL OR cured_on >= opened_on)"
REASONS = {"payment": say("an unpaid debt"), "collateral": say("too little collateral")}


@dataclass(frozen=True, slots=True)
class Listed:
    rfc: str
    name: str
    reason: str
    since: date


@dataclass(frozen=True, slots=True)
class Default:
    portfolio: str
    number: int
    contract: int
    party: str
    kind: Literal["payment", "collateral"]
    opened_on: date
    cured_on: date | None
    written_off_on: date | None

    @property
    def folio(self) -> str:
        return f"{PREFIX}{self.number}"


@dataclass(frozen=True, slots=True)
class Claim:
    """What a default still owes to one who paid for it, or who bore its write-off."""

    portfolio: str
    number: int
    layer: int
    instrument: int | None
    # Nobody lent what came from the defaulter's own collateral.
    lender: str | None
    amount: Decimal
    owed: Decimal

    @property
    def advanced_account(self) -> str:
        return accounts.of(accounts.ADVANCED, str(self.lender))


@dataclass(frozen=True, slots=True)
class DrawPart(Claim):
    draw: int
    drawn_on: date
    # The amount in its instrument's currency.
    face: Decimal
    # None while the money is awaited.
    received: Decimal | None


def defaults(tx: Tx, portfolio: str) -> list[Default]:
    sql = f"SELECT {columns(Default)} FROM party_default WHERE portfolio = :p ORDER BY number"
    return tx.all(Default, sql, p=portfolio)


def open_defaults(tx: Tx, portfolio: str, kind: str | None = None) -> list[Default]:
    unended = (n for n in defaults(tx, portfolio) if not (n.cured_on or n.written_off_on))
    return [each for each in unended if kind in (None, each.kind)]


def open_default(tx: Tx, portfolio: str, contract: int, kind: str = "payment") -> Default | None:
    return next((n for n in open_defaults(tx, portfolio, kind) if n.contract == contract), None)


def is_unmended(tx: Tx, portfolio: str, party: str) -> bool:
    """Tell whether a party is in default, or has not made good all that was written off."""
    own = [each for each in defaults(tx, portfolio) if each.party == party]
    return any(not (n.cured_on or n.written_off_on) or losses_of(tx, n) for n in own)


def losses_of(tx: Tx, default: Default) -> list[Claim]:
    """Return what those who bore a write-off have yet to recover."""
    sql = f"SELECT {columns(Claim)} FROM default_loss WHERE (portfolio, default_number) = (:p, :n)"
    return tx.all(
        Claim, f"{sql} AND owed > 0 ORDER BY number", p=default.portfolio, n=default.number
    )


def declare(
    tx: Tx, context: Context, portfolio: str, contract: int, party: str, kind: str
) -> Default:
    """Open a default, or return the one that is open."""
    if found := open_default(tx, portfolio, contract, kind):
        return found
    number = 1 + tx.value("SELECT count(*) FROM party_default WHERE portfolio = :p", p=portfolio)
    opened = {"contract": contract, "party": party, "kind": kind, "opened_on": context.today}
    tx.insert("party_default", portfolio=portfolio, number=number, **opened)
    default = defaults(tx, portfolio)[-1]
    note(tx, context, default, "opened")
    key, subject = (
        f"{portfolio}:{default.folio}",
        say("{} is in default, for {!t}", party, REASONS[kind]),
    )
    raise_notice(tx, context.today, key, subject, f"{default.folio}, {portfolio}")
    if context.rulebook(tx, portfolio).safety_net.escalation:  # That tells of each missed day.
        return default
    cause = say("an overdue debt") if kind == "payment" else say("a lack of collateral")
    subject = say("Your contract {:03} of {} is in default, for {}", contract, portfolio, cause)
    body = say("Until you cure it, you are on the public list of defaulters.")
    raise_notice(tx, context.today, f"{key}:party", subject, body, party=party, grave=True)
    return default


def declare_overdue(tx: Tx, context: Context, portfolio: str) -> None:
    """A debt that falls overdue joins its contract's open default, or opens one."""
    net = context.rulebook(tx, portfolio).safety_net
    if not net.declares_defaults:
        return
    for contract, items in overdue(tx, context, portfolio).items():
        default = declare(tx, context, portfolio, contract, items[0].party, "payment")
        tx.run(
            "INSERT INTO defaulted_item SELECT :p, :default, unnest(CAST(:folios AS text[])) "
            "ON CONFLICT DO NOTHING",
            p=portfolio,
            default=default.number,
            folios=[item.folio for item in items],
        )
    if net.escalation:
        net.escalation.notify()


def note(
    tx: Tx,
    context: Context,
    default: Default,
    event: str,
    amount: Decimal | None = None,
    party: str | None = None,
) -> None:
    key = {"portfolio": default.portfolio, "default_number": default.number}
    when = {"day": context.today, "actor": context.actor}
    tx.insert("default_event", event=event, amount=amount, party=party, **key, **when)


def parts_of(tx: Tx, default: Default) -> list[DrawPart]:
    return tx.all(
        DrawPart,
        "SELECT p.portfolio, p.number, layer, instrument, lender, amount, owed, draw, drawn_on, "
        "face, received FROM draw_part p "
        "JOIN draw d ON (d.portfolio, d.number) = (p.portfolio, p.draw) "
        "WHERE p.portfolio = :p AND default_number = :default ORDER BY p.number",
        p=default.portfolio,
        default=default.number,
    )


def was_refused_the_line(tx: Tx, portfolio: str, contract: int) -> bool:
    default = open_default(tx, portfolio, contract)
    sql = "SELECT FROM default_event WHERE (portfolio, default_number, event) = (:p, :n, :event)"
    return bool(default and tx.rows(sql, p=portfolio, n=default.number, event=LINE_REFUSED))


def to_restore(tx: Tx, default: Default) -> dict[Purpose, Decimal]:
    """What was drawn of the defaulter's own collateral and is not back, the last drawn first."""
    rows = tx.rows(
        "SELECT purpose, -sum(pesos) AS amount FROM instrument_movement m "
        "JOIN instrument i ON (i.portfolio, i.number) = (m.portfolio, m.instrument) "
        "WHERE m.portfolio = :p AND during = :default AND i.kind <> 'corporate' "
        "GROUP BY 1 HAVING sum(pesos) < 0 ORDER BY 1 DESC",
        p=default.portfolio,
        default=default.number,
    )
    return {row.purpose: row.amount for row in rows}


def cure_if_mended(tx: Tx, context: Context, default: Default) -> None:
    """Late interest is billed with the next statement, and the cure does not wait for it."""
    portfolio, parts = default.portfolio, parts_of(tx, default)
    if default.contract in overdue(tx, context, portfolio):
        return
    if any(part.owed or part.received is None for part in parts):
        return
    contracts = find_portfolio(tx, portfolio)
    ended = contracts and has_ended(contracts, default.contract, context.rules, context.today)
    if ended or not to_restore(tx, default):
        in_time = not parts and was_paid_in_time(tx, default)
        cure(tx, context, default, default.opened_on - DAY if in_time else context.today)


def cure(tx: Tx, context: Context, default: Default, on: date) -> None:
    sql = "UPDATE party_default SET cured_on = :on WHERE (portfolio, number) = (:p, :number)"
    tx.run(sql, on=on, p=default.portfolio, number=default.number)
    suspensions.lift(tx, default.portfolio, default.number, context.today)
    was_real = on >= default.opened_on
    note(tx, context, default, "cured" if was_real else "withdrawn")
    key, subject = (
        f"{default.portfolio}:{default.folio}:cured",
        say("You have cured {}", default.folio),
    )
    if not was_real:
        subject = say("{} is withdrawn: your payment was not overdue", default.folio)
    raise_notice(tx, context.today, key, subject, party=default.party)


def suspend_if_due(tx: Tx, context: Context, default: Default) -> None:
    """For a second statement left unpaid, or collateral not restored in time (Guide 3.8.4)."""
    rules, today = context.rules.safety_net, context.today
    portfolio = find_portfolio(tx, default.portfolio)
    if portfolio is None or isinstance(holder(portfolio, default.contract), Seller):
        return
    missed = tx.value(
        "SELECT count(DISTINCT coalesce(fuec, folio)) FROM defaulted_item x "
        "JOIN party_default d ON (d.portfolio, d.number) = (x.portfolio, x.default_number) "
        "JOIN (SELECT portfolio, folio, fuec, due_on FROM open_item) i "
        f"USING (folio) WHERE i.portfolio = d.portfolio AND d.portfolio = :p AND {_REAL} "
        "AND contract = :contract AND due_on > CAST(:today AS date) - make_interval(months => :n)",
        p=default.portfolio,
        contract=default.contract,
        today=today,
        n=rules.repeat_within_months,
    )
    drawn = [part.drawn_on for part in parts_of(tx, default)]
    late = drawn and today > context.calendar.add(max(drawn), rules.restore_business_days)
    start = Month.of(today).days.end
    is_due = missed > 1 or (late and to_restore(tx, default))
    if is_due and suspensions.suspend(
        tx, default.portfolio, default.contract, start, default.number
    ):
        note(tx, context, default, "deliveries suspended")
        subject = say("Your deliveries are suspended from {}", start)
        body = say(
            "Your share will be sold in the market for your account, until you cure the default."
        )
        key = f"{default.portfolio}:{default.folio}:suspended"
        raise_notice(tx, today, key, subject, body, party=default.party, grave=True)


def record_claim(
    tx: Tx, context: Context, portfolio: str, contract: int, *, market: bool
) -> Decimal:
    """That the debt was claimed from the guarantor, or through the market (Guide 3.8.5, 3.8.7)."""
    lock_ledger(tx, portfolio)
    default = in_default(tx, context, portfolio, contract)
    debts = overdue(tx, context, portfolio).get(default.contract, [])
    amount = total(item.open for item in debts) + total(to_restore(tx, default).values())
    event, events = _CLAIMS[market], [_CLAIMS[market], _WITHDRAWN]
    sql = "SELECT event FROM default_event WHERE (portfolio, default_number, day) = (:p, :n, :day) "
    sql += "AND event = ANY(:events) ORDER BY id DESC LIMIT 1"
    if tx.value(sql, p=portfolio, n=default.number, day=context.today, events=events) != event:
        note(tx, context, default, event, amount)
    return amount


def withdraw_claim(tx: Tx, context: Context, portfolio: str, contract: int) -> None:
    """Record that the last claim on a contract's debt was made by mistake, or given up."""
    lock_ledger(tx, portfolio)
    contract, party = context.rulebook(tx, portfolio).safety_net.answering_for(contract)
    call_off_diversions(tx, portfolio, party)
    for default in (n for n in reversed(defaults(tx, portfolio)) if n.contract == contract):
        sql = (
            "SELECT event, amount FROM default_event WHERE (portfolio, default_number) = (:p, :n) "
        )
        sql += "AND event = ANY(:events) ORDER BY id DESC LIMIT 1"
        if last := tx.row(sql, p=portfolio, n=default.number, events=[*_CLAIMS, _WITHDRAWN]):
            if last.event != _WITHDRAWN:
                note(tx, context, default, _WITHDRAWN, last.amount)
            return
    raise RefusedError("No claim is on record for contract {:03} of {}.", contract, portfolio)


def in_default(tx: Tx, context: Context, portfolio: str, contract: int) -> Default:
    contract, _ = context.rulebook(tx, portfolio).safety_net.answering_for(contract)
    declare_overdue(tx, context, portfolio)
    default = open_default(tx, portfolio, contract)
    if default is None:
        raise RefusedError("Contract {:03} of {} has no overdue debt.", contract, portfolio)
    return default


def missed_call(tx: Tx, portfolio: str, contract: int, today: date) -> bool:
    sql = "SELECT FROM collateral_call WHERE (portfolio, contract) = (:p, :contract) "
    sql += "AND met_on IS NULL AND due_on < :today"
    return bool(tx.rows(sql, p=portfolio, contract=contract, today=today))


def public_list(tx: Tx, context: Context) -> list[Listed]:
    """List every defaulter, except where an escalation says who is published."""
    escalations = {
        name: escalation
        for name in trust_accounts(tx)
        if (escalation := context.rulebook(tx, name).safety_net.escalation)
    }
    since = context.calendar.add(context.today, -context.rules.safety_net.listed_business_days)
    rows = tx.rows(
        "SELECT party, kind, min(opened_on) AS since FROM party_default "
        f"WHERE {_REAL} AND (cured_on IS NULL OR cured_on > :since) "
        "AND portfolio <> ALL(:others) GROUP BY 1, 2 ORDER BY 3, 1, 2",
        since=since,
        others=list(escalations),
    )
    listed = [(row.party, REASONS[row.kind], row.since) for row in rows]
    listed += (each for escalation in escalations.values() for each in escalation.published())
    listed += (n for name in trust_accounts(tx) for n in context.rulebook(tx, name).undelivered())
    known = parties(tx)
    return [Listed(known[key].rfc, known[key].name, why, day) for key, why, day in listed]


def was_paid_in_time(tx: Tx, default: Default) -> bool:
    return not tx.rows(
        "SELECT FROM defaulted_item JOIN open_item USING (portfolio, folio) "
        f"JOIN application a USING (portfolio, folio) WHERE {STANDS} "
        "AND portfolio = :p AND default_number = :default AND applied_on > due_on",
        p=default.portfolio,
        default=default.number,
    )
