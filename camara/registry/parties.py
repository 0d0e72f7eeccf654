"""The parties, as last loaded."""

from dataclasses import dataclass, replace
from datetime import date

from camara.core.errors import NotFoundError
from camara.db.database import Tx, columns
from camara.registry.versions import latest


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


def parties(tx: Tx, on: date | None = None) -> dict[str, Party]:
    """Given a day, with the accounts that approved changes give them on it."""
    loaded = tx.all(Party, f"SELECT {columns(Party)} FROM {latest('parties')} p")
    found = {party.key: party for party in loaded}
    if on is not None:
        sql = (
            "SELECT party, slot, clabe FROM account_change "
            "WHERE effective_on <= :on ORDER BY effective_on, request"
        )
        for change in tx.rows(sql, on=on):
            found[change.party] = replace(found[change.party], **{change.slot: change.clabe})
    return found


def check_known(tx: Tx, key: str | None) -> None:
    if key is not None and not tx.value("SELECT true FROM parties WHERE key = :k LIMIT 1", k=key):
        raise NotFoundError("There is no party {!r}.", key)


def change_account(tx: Tx, request: int, party: str, slot: str, clabe: str, day: date) -> None:
    """Record an approved change of a party's `clabe` or `backup_clabe`, from that day on."""
    tx.insert(
        "account_change", request=request, party=party, slot=slot, clabe=clabe, effective_on=day
    )
