"""What a waiting bank line may be. A person decides: nothing here is ever acted on by itself."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from difflib import get_close_matches

from camara.billing.open_items import open_items
from camara.core.messages import joined, say
from camara.core.money import ZERO, total
from camara.core.text import folded
from camara.db.database import Tx
from camara.payments.bank_lines import BankLine, bank_lines
from camara.payments.orders import IN_TRANSIT, Order, orders
from camara.payments.verdicts import Match
from camara.registry.parties import parties

_MOST = 3
_FOLIO_LIKE = re.compile(r"[0-9]{5,8}[A-Z0-9]{3,5}[0-9]{5,7}[FCD]?")


def suggestions(tx: Tx, portfolio: str, lines: Sequence[BankLine]) -> dict[int, str]:
    """By line number, the options of `camara bank assign` that fit, each with its reason."""
    waiting = [line for line in lines if not line.matched and line.stated]
    if not waiting:
        return {}
    by_amount = _by_amount(tx, portfolio, waiting)
    folios = [
        each for item in open_items(tx, portfolio) for each in (item.folio, item.fuec) if each
    ]
    names = {folded(party.name): key for key, party in parties(tx).items()}

    def of(line: BankLine) -> Iterator[str]:
        movement = line.movement
        text = "" if movement.nature == "return" else folded(movement.text)
        for typed in _FOLIO_LIKE.findall(text):
            for folio in get_close_matches(typed, folios, 1, 0.88):
                yield say("--folio {} (much like {})", folio, typed)
        yield from by_amount.get(movement.amount, ())
        if line.after_restore:  # It is likelier to pay a document that the books still lack.
            return
        for name in get_close_matches(folded(movement.counterparty_name), names, 1, 0.8):
            yield say("--party {} (a like name)", names[name])

    return {line.number: joined("; ", list(of(line))[:_MOST]) for line in waiting}


def _by_amount(tx: Tx, portfolio: str, waiting: Sequence[BankLine]) -> Mapping[Decimal, list[str]]:
    found: dict[Decimal, list[str]] = defaultdict(list)
    debts: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for order in (in_transit := orders(tx, portfolio, status=list(IN_TRANSIT))):
        found[-order.payment.amount].append(say("--order {} (the same amount)", order.id))
    for number, amount in _runs_in_transit(in_transit).items():
        found[-amount].append(say("--run {} (its total)", number))
    for item in open_items(tx, portfolio):
        if item.side == "receivable":
            debts[item.fuec or item.folio] += item.open
        else:
            found[-item.free].append(say("--folio {} (the same amount)", item.folio))
    for folio, amount in debts.items():
        found[amount].append(say("--folio {} (the same amount)", folio))
    returns = [-each.movement.amount for each in waiting if each.movement.nature == "return"]
    for line in bank_lines(tx, portfolio, matched=True, amount=returns):
        if line.kind in (Match.RECEIPT, Match.DIRECT_PAYMENT):
            found[-line.movement.amount].insert(0, say("--undoes {} (the opposite amount)", line))
    for line in waiting:
        found[-line.movement.amount].append(say("--undoes {} (the opposite amount)", line))
    return found


def _runs_in_transit(in_transit: Sequence[Order]) -> dict[int, Decimal]:
    """Return the total of each run that has several such orders."""
    runs = Counter(order.run for order in in_transit)
    return {
        number: total(each.payment.amount for each in in_transit if each.run == number)
        for number, count in runs.items()
        if count > 1
    }


def lines_with_suggestions(tx: Tx, portfolio: str, *, waiting: bool) -> list[dict[str, object]]:
    lines = bank_lines(tx, portfolio, matched=False if waiting else None)
    hints = suggestions(tx, portfolio, lines)
    return [
        asdict(each.movement)
        | {"line": str(each), "matched": each.matched, "note": each.note, "kind": each.kind}
        | {"suggestion": hints.get(each.number)}
        for each in lines
    ]
