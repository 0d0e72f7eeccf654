"""Our own orders on the bank's statement: the debit that settles one, and its return."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from camara.billing import accounts
from camara.core.messages import say
from camara.core.money import total
from camara.core.text import folded
from camara.folios.reading import find_folios
from camara.integrations.bank import Movement
from camara.integrations.bank.return_causes import return_cause
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes
from camara.payments.orders import IN_TRANSIT, Order, Run, orders, read_run, sent_orders_like
from camara.payments.outbox import mark_delivered
from camara.payments.refused_accounts import note_refusal
from camara.payments.verdicts import Match, Verdict, waits


class OrderDebits:
    def __init__(self, changes: Changes, lines: Sequence[BankLine]) -> None:
        self._changes = changes
        self._settled_runs: set[int] = set()
        movements = [each for line in lines for each in (line.movement, *line.movement.parts)]
        found = sent_orders_like(
            changes.tx,
            changes.portfolio,
            ids=[each.order_id.upper() for each in movements if each.order_id],
            amounts=list({abs(each.amount) for each in movements}),
        )
        self._by_id = {order.id: order for order in found}
        self._by_amount: dict[Decimal, list[Order]] = defaultdict(list)
        for order in found:
            self._by_amount[order.payment.amount].append(order)

    def match(self, line: BankLine) -> Verdict | None:
        movement = line.movement
        if movement.amount < 0:
            return self._debit(line) if movement.nature != "fee" else None
        if movement.nature == "return" or movement.order_id.upper() in self._by_id:
            return self._return(line)
        return None

    def save(self) -> None:
        mark_delivered(self._changes.tx, self._changes.portfolio, self._settled_runs)

    def _debit(self, line: BankLine) -> Verdict | None:
        movement = line.movement
        found = [self._order_of(part, IN_TRANSIT) for part in movement.parts or [movement]]
        paid = [order for order in found if order] if all(found) else self._whole_run(movement)
        if not paid:
            return None
        self._settled_runs.update(order.run for order in paid)
        return settle(self._changes, line, paid)

    def _return(self, line: BankLine) -> Verdict:
        order = self._order_of(line.movement, ("settled",))
        return (
            take_back(self._changes, line, order)
            if order
            else waits("a return that fits no order of ours")
        )

    def _order_of(self, movement: Movement, statuses: Sequence[str]) -> Order | None:
        """By its id. Failing that, the oldest one of that amount whose concepto is in the text."""
        if movement.order_id:
            order = self._by_id.get(movement.order_id.upper())
            return order and self._changes.order(order)
        text = folded(movement.text)
        alike = [
            self._changes.order(order)
            for order in self._by_amount[abs(movement.amount)]
            if folded(order.payment.concept) in text
            and movement.counterparty_clabe in ("", order.payment.clabe)
        ]
        # One concepto may be the beginning of another, which is then the one meant.
        alike.sort(key=lambda order: (-len(order.payment.concept), order.status not in statuses))
        return next(iter(alike), None)

    def _whole_run(self, movement: Movement) -> list[Order]:
        """Some banks debit a file as one line, which names the file or is only its total."""
        changes = self._changes
        named, fitting = folded(f"{movement.batch_id} {movement.order_id} {movement.text}"), []
        for run in self._runs_in_transit:
            waiting = [each for each in map(changes.order, run.orders) if each.status in IN_TRANSIT]
            if total(order.payment.amount for order in waiting) != -movement.amount:
                continue
            if run.message_id in named:
                return waiting
            if _says_nothing_else(movement, run):
                fitting.append(waiting)
        return fitting[0] if len(fitting) == 1 else []

    @cached_property
    def _runs_in_transit(self) -> list[Run]:
        tx, portfolio = self._changes.tx, self._changes.portfolio
        numbers = {order.run for order in orders(tx, portfolio, status=list(IN_TRANSIT))}
        return [read_run(tx, portfolio, number) for number in sorted(numbers)]


def _says_nothing_else(movement: Movement, run: Run) -> bool:
    """Tell whether a debit of a run's exact total can be nothing but that run's."""
    if run.delivery == "queued" or movement.nature != "transfer" or movement.date < run.pay_on:
        return False
    payments = [order.payment for order in run.orders]
    # Some formats cut the file's id short.
    ids = (movement.batch_id.upper(), movement.order_id.upper())
    return (
        all(each in run.message_id for each in ids)
        and movement.counterparty_clabe in ("", *(each.clabe for each in payments))
        and not find_folios(movement.text)
    )


def settle(changes: Changes, line: BankLine, paid: Sequence[Order]) -> Verdict:
    amount = total(order.payment.amount for order in paid)
    if amount != -line.movement.amount:
        return waits("it names order {}, which is for {:,}", paid[0].id, amount)
    if len({order.id for order in paid}) < len(paid):
        return waits("it debits one order twice: claim it from the bank")
    for order in paid:
        owed_again = order.status == "rejected" and (
            changes.item(order.payment.folio).free >= order.payment.amount
        )
        if order.status not in IN_TRANSIT and not owed_again:
            return waits(
                "order {} is {!t}, so this pays it twice: claim it from the bank",
                order.id,
                order.status,
            )
    for order in paid:
        if order.status == "rejected":
            changes.take_back_rejection(order, line)
        changes.mark(
            replace(order, settled_on=line.movement.date, debit=str(line)), "settled", str(line)
        )
    description = (
        say("Settles order {}", paid[0].id)
        if len(paid) == 1
        else say("Settles {} orders", len(paid))
    )
    changes.post(line.match(description, [(accounts.IN_TRANSIT, amount)]))
    debits = [
        {"portfolio": changes.portfolio, "entry_key": line.match_key, "order_id": n.id}
        for n in paid
    ]
    changes.tx.insert_all("order_debit", debits)
    return Verdict(Match.ORDER, description, paid[0].id if len(paid) == 1 else None)


def take_back(changes: Changes, line: BankLine, order: Order) -> Verdict:
    """The payee's bank sent the money back, so what the order paid is owed again."""
    payment, movement = order.payment, line.movement
    if order.status != "settled" or movement.amount != payment.amount:
        return waits(
            "a return of order {}, which is {!t} and for {:,}",
            order.id,
            order.status,
            payment.amount,
        )
    entry = line.match(
        say("Return of order {}", order.id), [(changes.item(payment.folio).account, payment.amount)]
    )
    changes.post(entry)
    changes.apply(entry, "return", payment.folio, -payment.amount)
    changes.mark(order, "returned", f"{line} {movement.return_reason}")
    cause = return_cause(movement.return_reason, movement.text)
    note_refusal(changes, order.id, payment.party, payment.clabe, cause)
    return Verdict(Match.RETURN, entry.description, order.id)
