"""The parties as last loaded, and the dated changes of their accounts, names and RFCs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from camara.core.errors import NotFoundError
from camara.db.database import Tx, columns
from camara.registry.versions import latest


class Identity(NamedTuple):
    name: str
    rfc: str


@dataclass(frozen=True, slots=True)
class IdentityChange:
    party: str
    name: str
    rfc: str
    effective_on: date
    loaded_name: str
    loaded_rfc: str


@dataclass(frozen=True, slots=True)
class AccountChange:
    request: int
    party: str
    slot: str
    clabe: str
    effective_on: date


@dataclass(frozen=True, slots=True)
class Party:
    key: str
    name: str
    kind: str
    rfc: str
    tax_regime: str
    postal_code: str
    address: str | None
    email: str | None
    clabe: str
    backup_clabe: str | None
    accounts_verified_on: date | None

    @property
    def identity(self) -> Identity:
        return Identity(self.name, self.rfc)


def parties(tx: Tx, on: date | None = None) -> dict[str, Party]:
    """Return them as they stand on a day. With none, by their newest names and loaded accounts."""
    loaded = tx.all(Party, f"SELECT {columns(Party)} FROM {latest('parties')} p")
    found = {party.key: party for party in loaded}
    for change in identity_changes(tx, {party.key: party.identity for party in loaded}):
        if change.effective_on <= (on or date.max):
            found[change.party] = replace(found[change.party], name=change.name, rfc=change.rfc)
    for moved in account_changes(tx) if on else ():
        if on and moved.effective_on <= on:
            account: dict[str, Any] = {moved.slot: moved.clabe}
            found[moved.party] = replace(found[moved.party], **account)
    return found


def identity_changes(tx: Tx, loaded: Mapping[str, Identity]) -> Iterator[IdentityChange]:
    """Yield the changes in order, but not those that a later import of another name overrides."""
    sql = f"SELECT {columns(IdentityChange)} FROM identity_change ORDER BY effective_on, number"
    earlier: set[tuple[str, Identity]] = set()
    for each in tx.all(IdentityChange, sql):
        earlier.add((each.party, Identity(each.loaded_name, each.loaded_rfc)))
        if (each.party, loaded.get(each.party)) in earlier:
            yield each
        earlier.add((each.party, Identity(each.name, each.rfc)))


def coming_identities(tx: Tx, key: str, today: date) -> list[IdentityChange]:
    loaded = {key: parties(tx, date.min)[key].identity}
    last_of_day = {each.effective_on: each for each in identity_changes(tx, loaded)}
    return [each for day, each in last_of_day.items() if day > today]


def add_identity(tx: Tx, key: str, new: Identity, day: date) -> int:
    """Record a party's name and RFC from that day on, and return the change's number."""
    loaded = parties(tx, date.min)[key]
    number: int = tx.value(
        f"INSERT INTO identity_change ({columns(IdentityChange)}) "
        "VALUES (:key, :name, :rfc, :day, :loaded_name, :loaded_rfc) RETURNING number",
        key=key,
        day=day,
        loaded_name=loaded.name,
        loaded_rfc=loaded.rfc,
        **new._asdict(),
    )
    return number


def account_changes(tx: Tx) -> list[AccountChange]:
    sql = f"SELECT {columns(AccountChange)} FROM standing_account_change"
    return tx.all(AccountChange, f"{sql} ORDER BY effective_on, request")


def check_known(tx: Tx, key: str | None) -> None:
    if key is not None and not tx.value("SELECT true FROM parties WHERE key = :k LIMIT 1", k=key):
        raise NotFoundError("There is no party {!r}.", key)


def change_account(tx: Tx, request: int, party: str, slot: str, clabe: str, day: date) -> None:
    """Record an approved change of a party's `clabe` or `backup_clabe`, from that day on."""
    tx.insert(
        "account_change", request=request, party=party, slot=slot, clabe=clabe, effective_on=day
    )


def cancel_account_change(tx: Tx, request: int, user: str, today: date) -> None:
    tx.insert("account_change_cancellation", request=request, cancelled_by=user, cancelled_on=today)
