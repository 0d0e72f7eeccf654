"""Payment runs and their orders, as stored."""

from collections.abc import Collection, Iterable
from dataclasses import asdict, astuple, dataclass, fields
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Literal

from camara.core.errors import NotFoundError
from camara.core.money import total
from camara.db.database import Tx, as_json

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
        return f"Run {self.number} of {self.portfolio}"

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


_PAYMENT_COLUMNS = ", ".join(each.name for each in fields(Payment))


def runs(tx: Tx, portfolio: str, condition: str = "true", **values: object) -> list[Run]:
    rows = tx.rows(
        f"""
        SELECT r.*, o.state AS delivery, coalesce(o.offered, 0) AS offered FROM payment_run r
        LEFT JOIN bank_outbox o ON (o.portfolio, o.run) = (r.portfolio, r.number)
        WHERE r.portfolio = :portfolio AND {condition} ORDER BY number
        """,
        portfolio=portfolio,
        **values,
    )
    by_run: dict[int, list[Order]] = {row.number: [] for row in rows}
    for order in orders(tx, portfolio, "run = ANY(:runs)", runs=list(by_run)):
        by_run[order.run].append(order)
    return [Run(**row._asdict(), orders=tuple(by_run[row.number])) for row in rows]


def read_run(tx: Tx, portfolio: str, number: int) -> Run:
    for run in runs(tx, portfolio, "number = CAST(:number AS numeric)", number=number):
        return run
    raise NotFoundError(f"{portfolio} has no run {number}.")


def open_run(tx: Tx, portfolio: str) -> Run | None:
    """A portfolio has at most one run that is planned or approved."""
    return next(iter(runs(tx, portfolio, "status IN ('planned', 'approved')")), None)


def orders(tx: Tx, portfolio: str, condition: str, **values: object) -> list[Order]:
    rows = tx.rows(
        f"SELECT id, run, reference, status, note, settled_on, debit, {_PAYMENT_COLUMNS} "
        f"FROM payment_order WHERE portfolio = :portfolio AND {condition} ORDER BY id",
        portfolio=portfolio,
        **values,
    )
    return [
        Order(r.id, r.run, r.reference, r.status, r.note, Payment(*r[7:]), r.settled_on, r.debit)
        for r in rows
    ]


def read_order(tx: Tx, portfolio: str, order_id: str) -> Order:
    for order in orders(tx, portfolio, "id = :id", id=order_id.upper()):
        return order
    raise NotFoundError(f"{portfolio} has no order {order_id!r}.")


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
        tx.run(
            """
            UPDATE payment_order o SET (status, note, settled_on, debit) =
                (c.status, c.note, c.day, c.debit)
            FROM unnest(CAST(:ids AS text[]), CAST(:statuses AS text[]), CAST(:notes AS text[]),
                        CAST(:days AS date[]), CAST(:debits AS text[]))
                AS c (id, status, note, day, debit)
            WHERE o.portfolio = :portfolio AND o.id = c.id
            """,
            debits=[order.debit for order in changed],
            days=[order.settled_on for order in changed],
            portfolio=portfolio,
            ids=[order.id for order in changed],
            statuses=[order.status for order in changed],
            notes=[order.note for order in changed],
        )


def set_run_status(tx: Tx, run: Run, status: Status, note: str = "") -> None:
    """For the steps that a run and all its orders take together."""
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
