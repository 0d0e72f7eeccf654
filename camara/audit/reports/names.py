"""Finding the account or party that was typed, and whose each account is."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from camara.billing import accounts
from camara.core.errors import NotFoundError
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Tx
from camara.payments.bank_lines import NO_PARTIES
from camara.registry.parties import parties

_IN_PESOS = (accounts.RECEIVABLE, accounts.PAYABLE, accounts.HELD, accounts.REFUND)
_BY_PARTY = (
    *_IN_PESOS,
    accounts.DELIVERED,
    *accounts.COLLATERAL,
    accounts.PLEDGED,
    accounts.ADVANCED,
)
# An account is stored with its first posting. Until then these are empty, not unknown.
_CHART = (
    *_BY_PARTY, accounts.BANK, accounts.UNEXPLAINED, accounts.PRODUCTS, accounts.IN_TRANSIT,
    accounts.SUSPENSE, accounts.RESERVE, accounts.CLEARING_IVA, *accounts.OF_THE_OPERATOR,
)  # fmt: skip
_MOST_SUGGESTED = 3


def party_names(tx: Tx) -> dict[str, str]:
    named = {key: one_line(party.name) for key, party in parties(tx).items()}
    return named | NO_PARTIES


def owner(account: str) -> str:
    """The key of the party whose account it is, or nothing."""
    parent, _, key = account.rpartition(":")
    return key if parent in _BY_PARTY else ""


def accounts_of(party: str, *, products: bool) -> list[str]:
    return [accounts.of(each, party) for each in (_BY_PARTY if products else _IN_PESOS)]


def accounts_under(tx: Tx, portfolio: str, typed: str) -> tuple[str, list[str]]:
    """The account's own spelling, and the stored accounts that are it or lie under it."""
    stored = tx.column("SELECT name FROM account WHERE portfolio = :p", p=portfolio)
    known = {each.upper(): each for name in (*stored, *_CHART) for each in lineage(name)}
    wanted = typed.upper()
    if wanted not in known:
        near = [known[each] for each in _nearest(wanted, known)]
        raise not_found(say("{} has no account {!r}.", portfolio, typed), near)
    return known[wanted], [name for name in stored if known[wanted] in lineage(name)]


def party_named(tx: Tx, typed: str) -> tuple[str, str]:
    """Its key and its name."""
    names, wanted = party_names(tx), typed.upper()
    for key, name in names.items():
        if key.upper() == wanted:
            return key, name
    spellings = {each.upper(): key for key, name in names.items() for each in (key, name)}
    near = dict.fromkeys(spellings[each] for each in _nearest(wanted, spellings))
    raise not_found(
        say("There is no party {!r}.", typed), [f"{key} ({names[key]})" for key in near]
    )


def lineage(account: str) -> list[str]:
    """The account and each one above it."""
    parts = account.split(":")
    return [":".join(parts[: depth + 1]) for depth in range(len(parts))]


def not_found(message: str, nearest: Iterable[str]) -> NotFoundError:
    listed = ", ".join(nearest)
    return NotFoundError(say("{!t} The nearest: {}.", message, listed) if listed else message)


def _nearest(typed: str, known: Collection[str]) -> list[str]:
    """A part of a long name is not much like the whole, so those that contain it come first."""
    containing = sorted((each for each in known if typed in each), key=lambda n: (len(n), n))
    alike = get_close_matches(typed, known, _MOST_SUGGESTED, cutoff=0.3)
    return list(dict.fromkeys([*containing, *alike]))[:_MOST_SUGGESTED]
