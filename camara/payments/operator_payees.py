"""Who gets the operator's payments. They are no parties, so two people register each."""

from dataclasses import asdict, dataclass, replace
from enum import StrEnum

from camara.access import requests
from camara.access.requests import Request
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx, columns
from camara.integrations.bank.spei import RFC, is_clabe, spei_text
from camara.registry.bank_accounts import bank_accounts

OPERATOR_PAYEE = "operator payee"


class Purpose(StrEnum):
    FEE = "fee"
    IVA = "iva"

    @property
    def in_words(self) -> str:
        return say("the operator's fee") if self is Purpose.FEE else say("IVA to the SAT")


@dataclass(frozen=True, slots=True)
class Payee:
    purpose: str
    name: str
    rfc: str
    clabe: str


def payees(tx: Tx) -> dict[str, Payee]:
    """Return the payee that holds for each purpose."""
    found = tx.all(Payee, f"SELECT {columns(Payee)} FROM operator_payee ORDER BY number")
    return {each.purpose: each for each in found}


def request_payee(tx: Tx, context: Context, payee: Payee) -> Request:
    payee = replace(payee, rfc=payee.rfc.upper(), clabe="".join(payee.clabe.split()))
    if not (RFC.fullmatch(payee.rfc) and spei_text(payee.name)):
        raise InputError("A payee needs its name, and an RFC of 12 or 13 characters.")
    if not is_clabe(payee.clabe):
        raise InputError(
            "{!r} is not a CLABE: it has 18 digits, the last a check digit.", payee.clabe
        )
    _check(tx, payee)
    summary = say(
        "From now on, pay {!t} to {} ({}), at the CLABE {}",
        Purpose(payee.purpose).in_words,
        payee.name,
        payee.rfc,
        payee.clabe,
    )
    request = requests.ask(tx, context, OPERATOR_PAYEE, summary, asdict(payee))
    requests.check_is_alone(tx, request, {"purpose": payee.purpose}, payee.purpose)
    return request


def apply_payee(tx: Tx, _: Context, request: Request) -> None:
    _check(tx, Payee(**request.content))
    tx.insert("operator_payee", request=request.number, **request.content)


def _check(tx: Tx, payee: Payee) -> None:
    for own in (each for each in bank_accounts(tx) if each.clabe == payee.clabe):
        raise RefusedError("{} is an account of {!t}.", payee.clabe, own.portfolio)
    for other in payees(tx).values():
        if other == payee:
            raise RefusedError("That payee is already registered.")
        if other.clabe == payee.clabe and other.purpose != payee.purpose:
            raise RefusedError("{} is an account of {}.", payee.clabe, other.name)
