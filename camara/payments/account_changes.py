"""Changing the account that a party is paid to, which takes a second person (Guide 10.6)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from camara import archive
from camara.access import requests
from camara.access.actions import record
from camara.access.requests import Request
from camara.access.users import require_own_party
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.integrations.bank.spei import is_clabe
from camara.notices import raise_notice
from camara.payments.account_tests import call_off_tests, verified_accounts
from camara.payments.refused_accounts import refused_accounts
from camara.registry.bank_accounts import bank_accounts
from camara.registry.parties import (
    AccountChange,
    Party,
    account_changes,
    cancel_account_change,
    change_account,
    check_known,
    parties,
)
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
    coming = _coming(tx, today)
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


def coming_accounts(tx: Tx, today: date) -> dict[str, AccountChange]:
    """Return the approved changes of main accounts that wait for their day, by party."""
    return {each.party: each for each in _coming(tx, today) if each.slot == "clabe"}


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
    require_own_party(context, party)
    slot = "backup_clabe" if backup else "clabe"
    _check_new_account(tx, context, party, slot, clabe)
    now = getattr(parties(tx, context.today)[party], slot)
    summary = say(
        "Change the {!t} account of {} from {!t} to {}", _ROLES[slot], party, now or "none", clabe
    )
    content = {"party": party, "promotion": False, "accounts": {slot: clabe}}
    if evidence is not None:
        if b"%PDF-" not in evidence[:1024]:
            raise InputError("The account's bank statement must be a PDF.")
        content["evidence"] = archive.keep(tx, evidence)
    tx.lock("requests")
    for other in _pending(tx):
        accounts = other.content["accounts"]
        if other.party == party and accounts == content["accounts"]:
            return other
        if other.party == party and slot in accounts:
            raise RefusedError(
                "Request {} to change that account still waits. Withdraw it first.", other.number
            )
    return requests.ask(tx, context, ACCOUNT_CHANGE, summary, content)


def cancel_change(tx: Tx, context: Context, party: str, *, backup: bool) -> str:
    """Call off an approved change before its day, and return the CLABE that it would bring."""
    check_known(tx, party)
    require_own_party(context, party)
    lock_for_import(tx)
    slot = "backup_clabe" if backup else "clabe"
    waiting = [n for n in _coming(tx, context.today) if (n.party, n.slot) == (party, slot)]
    asked = [n for n in _pending(tx) if n.party == party and slot in n.content["accounts"]]
    if asked and not waiting:
        raise RefusedError("Request {} is not approved. Withdraw or decline it.", asked[0].number)
    if not waiting:
        raise RefusedError("No change of the {!t} account of {} is coming.", _ROLES[slot], party)
    for each in waiting:
        cancel_account_change(tx, each.request, context.actor, context.today)
        call_off_tests(tx, context, party, each.clabe)
        record(tx, context.actor, "cancel account change", party=party, clabe=each.clabe)
        subject = say("The change of your {!t} account is called off", _ROLES[slot])
        body = say("It was to be {}. If you did not ask for this, tell the house.", each.clabe)
        raise_notice(tx, context.today, f"account:{each.request}:off", subject, body, party=party)
    return waiting[-1].clabe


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
        if not request.content["promotion"]:
            _check_new_account(tx, context, key, slot, clabe)
        change_account(tx, request.number, key, slot, clabe, effective_on)
        raise_notice(
            tx,
            context.today,
            f"account:{request.number}:{slot}",
            say("Your {!t} account changes on {}", _ROLES[slot], effective_on),
            say("The new CLABE is {}. If you did not ask for this, tell the house at once.", clabe),
            party=key,
            grave=True,
        )


def _coming(tx: Tx, today: date) -> list[AccountChange]:
    return [each for each in account_changes(tx) if each.effective_on > today]


def _pending(tx: Tx) -> list[Request]:
    return [each for each in requests.requests(tx, "pending") if each.kind == ACCOUNT_CHANGE]


def _check_new_account(tx: Tx, context: Context, key: str, slot: str, clabe: str) -> None:
    """Parties with one RFC are one company, and may share an account."""
    known = parties(tx, context.today)
    if any(each.clabe == clabe for each in bank_accounts(tx)):
        raise RefusedError("{} is an account of the house itself.", clabe)
    for each in accounts_of_parties(tx, context.today):
        if (each.party, each.role) == (key, _ROLES[slot]) and each.from_day:
            raise RefusedError(
                "That account already changes to {} on {}. Call that change off first.",
                each.clabe,
                each.from_day,
            )
        if each.clabe == clabe and each.party == key:
            raise RefusedError("{} is already the {!t} account of {}.", clabe, each.role, key)
        if each.clabe == clabe and known[each.party].rfc != known[key].rfc:
            # A participant is not told whose it is.
            whose = say("another party") if context.party else each.party
            raise RefusedError("{} is an account of {!t}.", clabe, whose)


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
