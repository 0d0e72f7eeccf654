"""Asking for a manual charge or credit to a party, such as a collection cost or waived interest."""

from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Literal

from camara.access import requests
from camara.access.requests import Request
from camara.billing import accounts
from camara.billing.interest import accrued_interest
from camara.billing.manual_charges import ManualCharge, add_charge, manual_charges
from camara.context import Context
from camara.contracts.disputes import dispute, resolve, still_open
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import joined, say
from camara.core.money import ZERO, rounded, total
from camara.db.database import Tx
from camara.ledger.balances import balances
from camara.ledger.journal import last_seq, lock_ledger
from camara.mending.log import Act, Mending, checked_reason, note_mending, summary_of
from camara.notices import raise_notice
from camara.registry.parties import check_known
from camara.settlement.charges import iva_on

_BEARERS = {"operator": say("the operator"), "reserve": say("the reserve fund")}
_INVOICES = """
SELECT contract, fuf FROM statement s LEFT JOIN document d
    ON (d.portfolio, d.fuec, d.close, d.kind) = (s.portfolio, s.fuec, s.close, 'F') AND by_house
WHERE s.portfolio = :portfolio AND party = :party ORDER BY s.close, fuf
"""


@dataclass(frozen=True, slots=True)
class AskedCharge:
    """`amount` is before IVA. `borne_by` gets a charge, and pays for a credit."""

    party: str
    amount: Decimal
    is_credit: bool
    borne_by: Literal["operator", "reserve"]
    taxed: bool = True
    contract: int | None = None
    folio: str | None = None
    # The dispute that it resolves.
    dispute: int | None = None


def request_charge(
    tx: Tx, context: Context, portfolio: str, asked: AskedCharge, reason: str, about: str = ""
) -> Request:
    """Ask for it, unless the same one waits for approval or for its statement."""
    reason = checked_reason(reason)
    if asked.amount <= 0 or asked.amount != rounded(asked.amount):
        raise InputError("The amount must be above zero, in whole centavos.")
    lock_ledger(tx, portfolio)
    contract, adjusts = _invoice_for(tx, portfolio, asked)
    amount = rounded(asked.amount if asked.is_credit else -asked.amount)
    charge = ManualCharge(
        0, contract, asked.party, amount, asked.taxed, asked.borne_by, reason, adjusts
    )
    content: dict[str, object] = {"portfolio": portfolio, "charge": asdict(charge)}
    content |= {"dispute": asked.dispute} if asked.dispute else {}
    unbilled = {each.request for each in manual_charges(tx, portfolio) if not each.period}
    for earlier in requests.like(tx, Act.CHARGE, content):
        if earlier.number in unbilled:
            return earlier
    _check_covered(tx, context, portfolio, charge)
    what = say("Credit {} in {}" if asked.is_credit else "Charge {} in {}", asked.party, portfolio)
    summary = summary_of(
        joined(". ", filter(None, [about, what])), reason, _effects(context, charge)
    )
    return requests.ask(tx, context, Act.CHARGE, summary, content)


def apply_charge(tx: Tx, context: Context, request: Request) -> None:
    portfolio, stored = request.content["portfolio"], request.content["charge"]
    charge = ManualCharge(
        **stored | {"request": request.number, "amount": Decimal(stored["amount"])}
    )
    lock_ledger(tx, portfolio)
    _check_covered(tx, context, portfolio, charge)
    if number := request.content.get("dispute"):
        still_open(dispute(tx, portfolio, number))
        remarks = say("A credit of {:,}, before IVA: {}", charge.amount, charge.reason)
        resolve(tx, context, portfolio, number, remarks)
    add_charge(tx, context, portfolio, charge)
    effects = _effects(context, charge)
    done = Mending(Act.CHARGE, charge.party, charge.amount, charge.reason, effects, request)
    note_mending(tx, context, portfolio, done, last_seq(tx, portfolio))
    subject = say(
        "Your next statement of {} has a credit of {:,}"
        if charge.amount > 0
        else "Your next statement of {} has a charge of {:,}",
        portfolio,
        abs(charge.amount),
    )
    key = f"{portfolio}:charge:{request.number}"
    raise_notice(tx, context.today, key, subject, charge.reason, party=charge.party)


def _invoice_for(tx: Tx, portfolio: str, asked: AskedCharge) -> tuple[int, str | None]:
    """Return the contract, and the house's invoice that the note names: the last, unless told."""
    check_known(tx, asked.party)
    rows = [
        row
        for row in tx.rows(_INVOICES, portfolio=portfolio, party=asked.party)
        if asked.contract in (None, row.contract) and asked.folio in (None, row.fuf)
    ]
    if not rows and asked.folio:
        raise NotFoundError("The house has issued no invoice {} to {}.", asked.folio, asked.party)
    if not rows:
        raise NotFoundError(
            "{} has had no statement of such a contract in {}.", asked.party, portfolio
        )
    if len(contracts := sorted({row.contract for row in rows})) > 1:
        listed = ", ".join(f"{each:03}" for each in contracts)
        raise RefusedError("{} has the contracts {}. Say which.", asked.party, listed)
    return contracts[0], next((row.fuf for row in reversed(rows) if row.fuf), None)


def _check_covered(tx: Tx, context: Context, portfolio: str, charge: ManualCharge) -> None:
    """Refuse a credit that the fund could pay only with the payees' cash."""
    if charge.against != "reserve" or charge.amount < 0:
        return
    has = -balances(tx, portfolio, accounts.RESERVE).of(accounts.RESERVE)
    has += accrued_interest(tx, context, portfolio).get(charge.party) or ZERO
    waiting = (n for n in manual_charges(tx, portfolio) if not n.period and n.against == "reserve")
    if (left := has - total(each.amount for each in waiting)) < charge.amount:
        raise RefusedError(
            "The reserve fund has only {:,}, counting the interest that {} has run up.",
            left,
            charge.party,
        )


def _effects(context: Context, charge: ManualCharge) -> list[str]:
    amount, bearer = abs(charge.amount), _BEARERS[charge.against]
    iva = iva_on(amount, context.rules) if charge.taxed else ZERO
    return [
        say("{:,} plus {:,} of IVA", amount, iva),
        say("on the next statement of contract {:03}", charge.contract),
        say("borne by {}", bearer) if charge.amount > 0 else say("for {}", bearer),
    ]
