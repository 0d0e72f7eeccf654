"""Payment runs and their orders, as stored."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, astuple, dataclass
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Any, Literal

from camara.core.errors import NotFoundError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx, as_json, columns, matching
from camara.db.wording import keep_wording

Status = Literal[
    "planned", "approved", "sent", "accepted", "settled", "rejected", "returned", "void"
]
IN_TRANSIT = ("sent", "accepted")


@dataclass(frozen=True, slots=True)
class Payment:
    """An amount of one open item, and exactly whom it goes to."""

    folio: str
    party: str
    name: str
    rfc: str
    clabe: str
    amount: Decimal
    concept: str


@dataclass(frozen=True, slots=True)
class Order:
    id: str
    run: int
    reference: int
    status: Status
    note: str
    payment: Payment
    # The day and the bank line of its debit.
    settled_on: date | None = None
    debit: str | None = None
    # The bank rejected one copy of its file, and may yet pay another.
    in_doubt: bool = False


@dataclass(frozen=True, slots=True)
class Run:
    portfolio: str
    number: int
    message_id: str
    status: Literal["planned", "approved", "sent", "void"]
    pay_on: date
    clabe: str
    planned_by: str
    approved_by: str | None
    approved_digest: str | None
    note: str
    # The state of its file in the outbox, and how often that may have reached the bank.
    delivery: Literal["queued", "unknown", "delivered", "withdrawn"] | None
    offered: int
    orders: tuple[Order, ...]

    def __str__(self) -> str:
        return say("Run {} of {}", self.number, self.portfolio)

    @property
    def total(self) -> Decimal:
        return total(order.payment.amount for order in self.orders)

    @property
    def digest(self) -> str:
        """What an approval is bound to."""
        orders = [(order.id, order.reference, *astuple(order.payment)) for order in self.orders]
        return sha256(
            as_json([self.message_id, self.pay_on, self.clabe, orders]).encode()
        ).hexdigest()

    def status_of(self, order: Order) -> str:
        """A sent order says so when its file has not left, or may not have arrived."""
        in_doubt = order.status == "sent" and self.delivery in ("queued", "unknown")
        return str(self.delivery) if in_doubt else order.status


_RUNS = """
SELECT r.portfolio, number, message_id, status, pay_on, clabe, planned_by, approved_by,
       approved_digest, note, o.state AS delivery, coalesce(o.offered, 0) AS offered
FROM payment_run r LEFT JOIN bank_outbox o ON (o.portfolio, o.run) = (r.portfolio, r.number)
"""
_ORDERS = f"""
SELECT id, run, reference, status, note, settled_on, debit, in_doubt, {columns(Payment)}
FROM payment_order
"""
_LARGEST_NUMBER = 2**31 - 1


def runs(
    tx: Tx,
    portfolio: str,
    *,
    number: int | None = None,
    message_id: str | None = None,
    status: list[str] | None = None,
    delivery: list[str] | None = None,
) -> list[Run]:
    chosen = {"portfolio": portfolio, "number": number, "message_id": message_id}
    values = {**chosen, "status": status, "delivery": delivery}
    rows = tx.rows(
        f"SELECT * FROM ({_RUNS}) r WHERE {matching(**values)} ORDER BY number", **values
    )
    by_run: dict[int, list[Order]] = {row.number: [] for row in rows}
    for order in orders(tx, portfolio, run=list(by_run)):
        by_run[order.run].append(order)
    return [Run(**row._asdict(), orders=tuple(by_run[row.number])) for row in rows]


def read_run(tx: Tx, portfolio: str, number: int) -> Run:
    for run in runs(tx, portfolio, number=number) if abs(number) <= _LARGEST_NUMBER else ():
        return run
    raise NotFoundError("{} has no run {}.", portfolio, number)


def open_run(tx: Tx, portfolio: str) -> Run | None:
    """Return the run that is planned or approved. A portfolio has at most one."""
    return next(iter(runs(tx, portfolio, status=["planned", "approved"])), None)


def orders(
    tx: Tx,
    portfolio: str,
    *,
    id: str | None = None,
    run: list[int] | None = None,
    status: list[str] | None = None,
) -> list[Order]:
    chosen = {"portfolio": portfolio, "id": id, "run": run, "status": status}
    return _orders(tx.rows(f"{_ORDERS} WHERE {matching(**chosen)} ORDER BY id", **chosen))


def sent_orders_like(tx: Tx, portfolio: str, ids: list[str], amounts: list[Decimal]) -> list[Order]:
    """Return the orders that have ever been sent, and have any of these ids or amounts."""
    sql = f"""{_ORDERS} WHERE portfolio = :p AND status NOT IN ('planned', 'approved', 'void')
        AND (id = ANY(:ids) OR amount = ANY(:amounts)) ORDER BY id"""
    return _orders(tx.rows(sql, p=portfolio, ids=ids, amounts=amounts))


def orders_debited_by(tx: Tx, portfolio: str, line: str) -> list[Order]:
    sql = f"{_ORDERS} WHERE (portfolio, debit) = (:p, :line) ORDER BY id"
    return _orders(tx.rows(sql, p=portfolio, line=line))


def troubled_orders(tx: Tx, portfolio: str) -> list[Order]:
    sql = f"{_ORDERS} WHERE portfolio = :p AND (status IN ('rejected', 'returned') OR in_doubt)"
    return _orders(tx.rows(f"{sql} ORDER BY id", p=portfolio))


def last_orders_to(tx: Tx, before: Run, parties: list[str], runs: int) -> list[Order]:
    """Return each party's orders in the last so many runs, before one, that were sent to it."""
    sql = f"""{_ORDERS} WHERE portfolio = :p AND id IN (
        SELECT id FROM (
            SELECT id, dense_rank() OVER (PARTITION BY party ORDER BY run DESC) AS nth
            FROM payment_order o JOIN bank_outbox USING (portfolio, run)
            WHERE portfolio = :p AND party = ANY(:parties) AND run < :run AND state <> 'withdrawn'
        ) ranked WHERE nth <= :runs
    ) ORDER BY id"""
    return _orders(tx.rows(sql, p=before.portfolio, run=before.number, parties=parties, runs=runs))


def failed_orders(tx: Tx, portfolio: str, folios: list[str]) -> list[Order]:
    """Return the orders for these items that the bank turned back, and that no later one pays."""
    sql = f"""{_ORDERS} o WHERE portfolio = :p AND folio = ANY(:folios)
        AND status IN ('rejected', 'returned') AND run = (
            SELECT max(run) FROM payment_order JOIN bank_outbox USING (portfolio, run)
            WHERE (portfolio, folio) = (o.portfolio, o.folio) AND state <> 'withdrawn'
        ) ORDER BY id"""
    return _orders(tx.rows(sql, p=portfolio, folios=folios))


def by_folio(payments: Iterable[Payment]) -> dict[str, Decimal]:
    """Sum what is paid on each item, which may be split over several orders."""
    sums: dict[str, Decimal] = {}
    for each in payments:
        sums[each.folio] = sums.get(each.folio, ZERO) + each.amount
    return sums


def _orders(rows: Iterable[Sequence[Any]]) -> list[Order]:
    return [
        Order(id, run, reference, status, note, Payment(*payment), settled_on, debit, in_doubt)
        for id, run, reference, status, note, settled_on, debit, in_doubt, *payment in rows
    ]


def read_order(tx: Tx, portfolio: str, order_id: str) -> Order:
    for order in orders(tx, portfolio, id=order_id.upper()):
        return order
    raise NotFoundError("{} has no order {!r}.", portfolio, order_id)


def order_rows(shown: Iterable[Run]) -> list[dict[str, object]]:
    return [
        {"run": run.number, "order": order.id, "status": run.status_of(order), "note": order.note}
        | asdict(order.payment)
        for run in shown
        for order in run.orders
    ]


def save_orders(tx: Tx, portfolio: str, changed: Collection[Order]) -> None:
    """What an order pays, and to whom, never changes."""
    if changed:
        keep_wording(tx, *(order.note for order in changed))
        tx.run(
            """
            UPDATE payment_order o SET (status, note, settled_on, debit, in_doubt) =
                (c.status, c.note, c.day, c.debit, c.in_doubt)
            FROM unnest(CAST(:ids AS text[]), CAST(:statuses AS text[]), CAST(:notes AS text[]),
                        CAST(:days AS date[]), CAST(:debits AS text[]), CAST(:doubts AS bool[]))
                AS c (id, status, note, day, debit, in_doubt)
            WHERE o.portfolio = :portfolio AND o.id = c.id
            """,
            doubts=[order.in_doubt for order in changed],
            debits=[order.debit for order in changed],
            days=[order.settled_on for order in changed],
            portfolio=portfolio,
            ids=[order.id for order in changed],
            statuses=[order.status for order in changed],
            notes=[order.note for order in changed],
        )


def set_run_status(tx: Tx, run: Run, status: Status, note: str = "") -> None:
    """For the steps that a run and all its orders take together."""
    keep_wording(tx, note)
    key = {"portfolio": run.portfolio, "run": run.number, "status": status}
    tx.run(
        "UPDATE payment_run SET status = :status, note = :note "
        "WHERE (portfolio, number) = (:portfolio, :run)",
        note=note,
        **key,
    )
    tx.run(
        "UPDATE payment_order SET status = :status WHERE (portfolio, run) = (:portfolio, :run)",
        **key,
    )
