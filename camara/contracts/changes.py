"""What every change to a contract needs: its locks, its checks, and its way into the inputs."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal

from camara.access import requests
from camara.access.requests import Request
from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import plain
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.registry.contracts import read_portfolio
from camara.registry.loading import Source, load
from camara.registry.parties import check_known, parties
from camara.registry.versions import lock_for_import
from camara.settlement.charges import CELS
from camara.settlement.long_term.contracts import Buyer, Portfolio, Seller

Cells = Mapping[str, object]
# Rows to load, by the name of their input table.
Inputs = Mapping[str, Sequence[Cells]]


def locked(tx: Tx, name: str) -> Portfolio:
    """The portfolio, which no import or close can now change under the caller."""
    lock_for_import(tx)
    lock_ledger(tx, name)
    return read_portfolio(tx, name)


def contract_of(portfolio: Portfolio, contract: int) -> Seller | Buyer:
    both: list[Seller | Buyer] = [*portfolio.sellers, *portfolio.buyers]
    for each in both:
        if each.contract == contract:
            return each
    raise NotFoundError("{} has no contract {:03}.", portfolio.name, contract)


def changeable(
    tx: Tx, context: Context, portfolio: Portfolio, contract: int, start: Month
) -> Seller | Buyer:
    """The contract, if it is in force in that month, and the month is still open."""
    found, day = contract_of(portfolio, contract), start.first_day
    if is_closed(tx, portfolio.name, start):
        raise RefusedError("{} is closed, and a closed month keeps its terms.", start)
    if portfolio.first_settled is None:
        raise RefusedError("The contracts of {} wait for their novation.", portfolio.name)
    if isinstance(found, Seller):
        in_force = found.begins <= day < found.term(context.rules, CELS).end
        ended = found.ends < date.max
    else:
        in_force = bool(found.reference_value(start))
        ended = contract in terminated(tx, portfolio.name)
    if ended:
        raise RefusedError("Contract {:03} has already been ended.", contract)
    if not in_force:
        raise RefusedError("Contract {:03} is not in force in {}.", contract, start)
    return found


def check_no_later_change(contract: Seller | Buyer, start: Month) -> None:
    """Terms that were agreed for a later month would undo these."""
    dated = contract.amendments if isinstance(contract, Seller) else contract.reference_values
    if dated and dated[-1][0] > start.first_day:
        raise RefusedError(
            "Contract {:03} already changes in {}, so another change cannot start before that.",
            contract.contract,
            Month.of(dated[-1][0]),
        )


def check_successor(tx: Tx, contract: Seller | Buyer, party: str) -> None:
    check_known(tx, party)
    if party == contract.party:
        raise RefusedError("Contract {:03} is already held by {}.", contract.contract, party)
    if (parties(tx)[party].kind == "GEN") != isinstance(contract, Seller):
        raise RefusedError("{} cannot take it: a seller is of kind GEN, and a buyer is not.", party)


def check_unchanged(request: Request, content: Cells) -> None:
    if not requests.is_unchanged(request, content):
        raise RefusedError("Its figures have changed since. Decline this, and ask again.")


def is_closed(tx: Tx, name: str, month: Month) -> bool:
    return any(month <= close.period.last_month for close in closes(tx, name))


def terminated(tx: Tx, name: str) -> set[int]:
    return set(tx.column("SELECT contract FROM termination WHERE portfolio = :p", p=name))


def terms_of(contract: Seller | Buyer, month: Month) -> dict[str, Decimal]:
    """By the names of their columns in the input tables."""
    if isinstance(contract, Buyer):
        return {"reference_value": contract.reference_value(month)}
    then = contract.on(month.first_day)
    return asdict(then.quantities) | {
        "annual_price": then.annual_price,
        "output_share": then.output_share,
    }


def seller_change(contract: int, start: Month, change: str, **cells: object) -> Cells:
    return {"contract": contract, "valid_from": start.first_day, "change": change} | {
        "withdrawn": "false",
        **cells,
    }


def buyer_share(buyer: Buyer, day: date, value: Decimal) -> Cells:
    holder = {"contract": buyer.contract, "party": buyer.party}
    return holder | {"valid_from": day, "reference_value": value}


def new_contract_number(portfolio: Portfolio) -> int:
    used = {each.contract for each in portfolio.sellers} | {b.contract for b in portfolio.buyers}
    return max(used) + 1


def next_number(tx: Tx, table: str, name: str) -> int:
    sql = f"SELECT coalesce(max(number), 0) + 1 FROM {table} WHERE portfolio = :p"
    return int(tx.value(sql, p=name))


def load_inputs(tx: Tx, context: Context, name: str, cause: str, inputs: Inputs) -> None:
    """Load rows that are all of one portfolio."""
    named = {table: [{"portfolio": name, **row} for row in rows] for table, rows in inputs.items()}
    load_rows(tx, context, cause, named)


def load_rows(tx: Tx, context: Context, cause: str, inputs: Inputs) -> None:
    """They go through every check of an import, as files named after their cause.

    Rows with other columns are another file, since an absent column keeps its stored value.
    """
    sources = []
    for table, rows in inputs.items():
        for columns in dict.fromkeys(tuple(row) for row in rows):
            text = io.StringIO()
            writer = csv.writer(text)
            writer.writerow(columns)
            for row in (row for row in rows if tuple(row) == columns):
                writer.writerow(plain(c) if isinstance(c, Decimal) else c for c in row.values())
            sources.append(Source.holding(f"{cause}-{table}.csv", text.getvalue().encode()))
    load(tx, context, sources, again=True)


def record_change(
    tx: Tx, context: Context, request: Request, contract: int | None, start: Month, told: set[str]
) -> None:
    """Keep it in the portfolio's history, and tell the parties that it concerns."""
    tx.insert(
        "contract_change",
        portfolio=request.content["portfolio"],
        request=request.number,
        contract=contract,
        starts_on=start.first_day,
        made_on=context.today,
    )
    for party in sorted(told):
        key = f"change:{request.number}:{party}"
        raise_notice(
            tx,
            context.today,
            key,
            say("A change of contract is approved"),
            request.summary,
            party=party,
        )


@dataclass(frozen=True, slots=True)
class ContractChange:
    request: int
    kind: str
    contract: str | None
    valid_from: date
    date: date
    summary: str
    requested_by: str
    approved_by: str


def changes(tx: Tx, name: str) -> list[ContractChange]:
    return tx.all(
        ContractChange,
        "SELECT request, kind, to_char(contract, 'FM000') AS contract, starts_on AS valid_from, "
        "made_on AS date, summary, requested_by, decided_by AS approved_by FROM contract_change "
        "JOIN request r ON r.number = request WHERE portfolio = :p ORDER BY request",
        p=name,
    )
