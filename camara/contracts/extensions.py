"""More time for a plant after force majeure or a buyer's breach (Auction Manual 4.10.1(c)(iv))."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from pydantic import TypeAdapter

from camara.access import requests
from camara.access.requests import Request
from camara.context import Context
from camara.contracts import changes, cover
from camara.core.calendar import DAY, Month
from camara.core.errors import InputError, RefusedError
from camara.core.messages import counted, joined, say
from camara.db.database import Tx
from camara.integrations.tables.specs import FORCE_MAJEURE
from camara.settlement.long_term.contracts import Seller

EXTENSION = "extension"
_MOST_DAYS = 3650


@dataclass(frozen=True, slots=True)
class Delay:
    contract: int
    began_on: date
    # When the seller learnt of it.
    known_on: date
    days: int
    reason: str

    @classmethod
    def stored(cls, content: Mapping[str, Any]) -> "Delay":
        return TypeAdapter(cls).validate_python(content)

    def summary(self, portfolio: str) -> str:
        return say(
            "Give contract {:03} of {} {} more, for force majeure since {}: {}",
            self.contract,
            portfolio,
            counted(self.days, "day"),
            self.began_on,
            self.reason,
        )


def request_extension(
    tx: Tx, context: Context, name: str, delay: Delay, asked_on: date | None = None
) -> Request:
    """`asked_on` is the day of the seller's written request, if that is not today."""
    asked_on = asked_on or context.today
    if not 0 < delay.days <= _MOST_DAYS:
        raise InputError("An extension is of 1 to {:,} days.", _MOST_DAYS)
    if not delay.began_on <= delay.known_on <= asked_on <= context.today:
        raise InputError("The event must begin, be known and be reported in that order, by today.")
    if asked_on > (last_day := delay.known_on + DAY * context.rules.filings.force_majeure_days):
        raise RefusedError("An extension had to be asked for by {}.", last_day)
    seller, inputs = _planned(tx, name, delay)
    same = {"contract": delay.contract, "began_on": delay.began_on, "days": delay.days}
    for earlier in requests.like(tx, EXTENSION, {"portfolio": name, "delay": same}):
        if earlier.state == "approved":
            raise RefusedError("Request {} has already given those days.", earlier.number)
    cover.rehearse(tx, context, name, inputs, Month.of(context.today), None)
    moves = say("Its COD moves from {} to {}", seller.offered_cod, _new_cod(seller, delay))
    content = {"portfolio": name, "delay": asdict(delay), "from": seller.offered_cod}
    summary = joined(". ", [delay.summary(name), moves])
    return requests.ask(tx, context, EXTENSION, summary, content)


def apply_extension(tx: Tx, context: Context, request: Request) -> None:
    name, delay = request.content["portfolio"], Delay.stored(request.content["delay"])
    seller, inputs = _planned(tx, name, delay)
    requests.check_same(request, {"from": seller.offered_cod})
    changes.load_inputs(tx, context, name, f"request-{request.number}", inputs)
    month = Month.of(delay.began_on)
    changes.record_change(tx, context, request, delay.contract, month, {seller.party})


def _planned(tx: Tx, name: str, delay: Delay) -> tuple[Seller, changes.Inputs]:
    seller = changes.contract_of(changes.locked(tx, name), delay.contract)
    if not isinstance(seller, Seller) or seller.ends < date.max:
        raise RefusedError("Contract {:03} is not a seller's that is in force.", delay.contract)
    if delay.began_on > min(seller.offered_cod, seller.actual_cod or date.max):
        raise RefusedError("By {}, the plant was operating, or already had to be.", delay.began_on)
    row = {
        "contract": delay.contract,
        "reference": f"FM {delay.began_on} {seller.offered_cod}",
        "authority": FORCE_MAJEURE,
        "new_cod": _new_cod(seller, delay),
        "began_on": delay.began_on,
    }
    return seller, {"cod_extensions": [row]}


def _new_cod(seller: Seller, delay: Delay) -> date:
    return seller.offered_cod + DAY * delay.days
