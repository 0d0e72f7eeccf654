"""Changing the account that a party is paid to, which takes a second person (Guide 10.6)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from camara import archive
from camara.access import requests
from camara.access.requests import Request
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.integrations.bank.spei import is_clabe
from camara.notices import raise_notice
from camara.payments.account_tests import verified_accounts
from camara.payments.refused_accounts import refused_accounts
from camara.registry.parties import Party, change_account, check_known, parties
from camara.registry.versions import lock_for_import

ACCOUNT_CHANGE = "account change"

_ROLES = {"clabe": "main", "backup_clabe": "backup"}


@dataclass(frozen=True, slots=True)
class Account:
    party: str
    name: str
    role: str
    clabe: str
    verified_on: date | None
    # Set while a change waits for its day.
    from_day: date | None = None
    refused_on: date | None = None


def accounts_of_parties(tx: Tx, today: date) -> Iterator[Account]:
    verified = verified_accounts(tx, today)
    refused = {clabe: each.refused_on for clabe, each in refused_accounts(tx, today).items()}
    coming = tx.rows(
        "SELECT party, slot, clabe, effective_on FROM account_change WHERE effective_on > :today "
        "ORDER BY request",
        today=today,
    )
    for key, party in parties(tx, today).items():
        rows: list[tuple[str, str, date | None]] = [
            (slot, getattr(party, slot), None) for slot in _ROLES
        ]
        rows += ((row.slot, row.clabe, row.effective_on) for row in coming if row.party == key)
        for slot, clabe, day in (row for row in rows if row[1]):
            yield Account(
                key,
                party.name,
                _ROLES[slot],
                clabe,
                verified.get((key, clabe)),
                day,
                refused.get(clabe),
            )


def account_to_test(tx: Tx, today: date, party: str, *, backup: bool) -> str:
    """The one that a change is about to bring, or else the present one."""
    check_known(tx, party)
    role = "backup" if backup else "main"
    own = [
        each for each in accounts_of_parties(tx, today) if (each.party, each.role) == (party, role)
    ]
    if not own:
        raise RefusedError("{} has no backup account.", party)
    return own[-1].clabe


def request_change(
    tx: Tx, context: Context, party: str, clabe: str, *, backup: bool, evidence: bytes | None = None
) -> Request:
    """`evidence` is the bank's statement of the account, which shows whose it is (Guide 10.6.4)."""
    check_known(tx, party)
    if not is_clabe(clabe):
        raise InputError("{!r} is not a CLABE: it has 18 digits, the last a check digit.", clabe)
    slot = "backup_clabe" if backup else "clabe"
    now = getattr(parties(tx, context.today)[party], slot)
    summary = say(
        "Change the {!t} account of {} from {!t} to {}", _ROLES[slot], party, now or "none", clabe
    )
    content = {"party": party, "promotion": False, "accounts": {slot: clabe}}
    if evidence is not None:
        if b"%PDF-" not in evidence[:1024]:
            raise InputError("The account's bank statement must be a PDF.")
        content["evidence"] = archive.keep(tx, evidence)
    return requests.ask(tx, context, ACCOUNT_CHANGE, summary, content)


def request_promotion(tx: Tx, context: Context, key: str) -> Request:
    check_known(tx, key)
    content = _promotion(tx, context, parties(tx, context.today)[key])
    summary = say("Make the backup account of {} its main one, at once", key)
    return requests.ask(tx, context, ACCOUNT_CHANGE, summary, content)


def apply_change(tx: Tx, context: Context, request: Request) -> None:
    lock_for_import(tx)  # So that no run is planned or sent across the change.
    key, days = request.content["party"], context.rules.accounts.change_business_days
    effective_on = context.calendar.add(context.today, days)
    if request.content["promotion"]:
        effective_on = context.today
        if not requests.is_unchanged(
            request, _promotion(tx, context, parties(tx, context.today)[key])
        ):
            raise RefusedError("The accounts of {} have changed. Decline this, and ask again.", key)
    for slot, clabe in request.content["accounts"].items():
        change_account(tx, request.number, key, slot, clabe, effective_on)
        raise_notice(
            tx,
            context.today,
            f"account:{request.number}:{slot}",
            say("Your {!t} account changes on {}", _ROLES[slot], effective_on),
            say("The new CLABE is {}. If you did not ask for this, tell the house at once.", clabe),
            party=key,
        )


def _promotion(tx: Tx, context: Context, party: Party) -> dict[str, object]:
    months, today = context.rules.accounts.backup_tested_within_months, context.today
    tested_on = verified_accounts(tx, today).get((party.key, party.backup_clabe or ""))
    if tested_on is None or (Month.of(tested_on) + months, tested_on.day) < (
        Month.of(today),
        today.day,
    ):
        raise RefusedError(
            "{} has no backup account tested in the last {} months.", party.key, months
        )
    swapped = {"clabe": party.backup_clabe, "backup_clabe": party.clabe}
    return {"party": party.key, "promotion": True, "accounts": swapped}
