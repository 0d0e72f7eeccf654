"""Issuing statements: they are archived, stored, posted, set off, and left open for payment."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from camara import archive
from camara.billing import accounts
from camara.billing.open_items import (
    SET_OFF_IN_HISTORY,
    Application,
    Awaited,
    OpenItem,
    add_items,
    apply,
    spread,
)
from camara.config.settings import House
from camara.context import Context
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx, as_json, matching
from camara.db.wording import keep_wording
from camara.ledger.entries import Entry, Posting, merged, move
from camara.ledger.journal import post
from camara.ledger.kinds import Kind
from camara.registry.contracts import trust_accounts
from camara.registry.parties import Party, parties
from camara.settlement.closes import Close
from camara.settlement.statements import Dates, Document, Line, Statement

# After this, a document's entry gives the hash of its statement.
XML_CITED = ", XML "


@dataclass(frozen=True, slots=True)
class Heading:
    """What all the statements of one close have in common."""

    portfolio: str
    clabe: str
    house: House
    parties: Mapping[str, Party]
    input_version: int
    rules_digest: str


def heading_of(tx: Tx, context: Context, portfolio: str, close: Close, dates: Dates) -> Heading:
    """Name each party as it is on the day of issue, with its account on the day of payment."""
    clabe, when_paid = (
        trust_accounts(tx, dates.party_pays)[portfolio],
        parties(tx, dates.house_pays),
    )
    known = {
        key: replace(when_paid[key], name=party.name, rfc=party.rfc)
        for key, party in parties(tx, dates.issued_on).items()
    }
    return Heading(
        portfolio, clabe, context.house, known, close.input_version, context.rules.digest
    )


def issue(
    tx: Tx,
    context: Context,
    heading: Heading,
    statements: Sequence[Statement],
    write: Callable[[Heading, Statement], bytes],
) -> None:
    portfolio = heading.portfolio
    pays_gross = context.rulebook(tx, portfolio).pays_gross
    files = archive.keep_all(tx, [write(heading, each) for each in statements])
    _store(tx, statements, files)
    entries: list[Entry] = []
    items: list[OpenItem] = []
    set_offs: list[Application] = []
    for statement, xml in zip(statements, files, strict=True):
        entries += (_entry(statement, document, xml) for document in statement.documents)
        opened = [
            replace(_item(statement, document), awaits=_awaited(context, statement, document))
            for document in statement.documents
        ]
        applications = [] if pays_gross else _set_off(statement, opened)
        entries += (each.entry for each in applications)
        set_offs += applications
        items += _with_holds(statement, opened, applications)
        entries += _hold_entry(statement)
    periods = {each.period for each in statements}
    keep_wording(tx, *(_title(kind, period) for kind in "FCD" for period in periods))
    add_items(tx, portfolio, items)
    apply(tx, portfolio, set_offs)
    post(tx, portfolio, context.actor, entries)


def note_cancelled(
    tx: Tx, portfolio: str, fuec: str, issued_in: int, cancelled_in: int, reason: str
) -> None:
    """Take a statement out of force, and empty its items. The caller has reversed its entries."""
    key = {"portfolio": portfolio, "fuec": fuec}
    tx.run(
        f"UPDATE open_item SET total = 0, open = 0, awaits = NULL WHERE {matching(**key)}", **key
    )
    tx.insert("cancellation", close=issued_in, cancelled_in=cancelled_in, reason=reason, **key)


def _awaited(context: Context, statement: Statement, document: Document) -> Awaited | None:
    """Say what a document waits for. A sandbox plays a backdated one as if stamped on its day.

    So does a shadow installation with every one, since the system beside it stamps them.
    """
    if statement.dates.is_history or context.is_shadow:
        return None
    if statement.dates.is_backdated:
        return None if context.is_sandbox else "release"
    return "stamp" if document.fuf.by_house and document.total < 0 else None


def _entry(statement: Statement, document: Document, xml: str) -> Entry:
    """It cites the hash of the statement's XML, so that the chain covers that too."""
    postings = [Posting(_item(statement, document).account, -document.total)]
    for line in document.lines:
        for_amount, for_iva = accounts.for_charge(
            line.charge.code, line.charge.against, line.period
        )
        postings += Posting(for_amount, line.amount), Posting(for_iva, line.iva)
    fuf = document.fuf
    description = f"{_title(fuf.kind, statement.period)}{XML_CITED}{xml}"
    return Entry(
        Kind.DOCUMENT.key(fuf, statement.close),
        statement.dates.issued_on,
        str(fuf),
        description,
        merged(postings),
    )


def _title(kind: str, period: str) -> str:
    if kind == "F":
        return say("Invoice, statement of {}", period)
    if kind == "C":
        return say("Credit note, statement of {}", period)
    return say("Debit note, statement of {}", period)


def _item(statement: Statement, document: Document) -> OpenItem:
    return OpenItem(
        folio=str(document.fuf),
        fuec=str(statement.fuec),
        party=statement.fuec.key,
        side="payable" if document.total > 0 else "receivable",
        due_on=document.due_on,
        total=abs(document.total),
        open=abs(document.total),
        contract=statement.contract,
    )


def _set_off(statement: Statement, items: Sequence[OpenItem]) -> list[Application]:
    """Opposite documents cancel as far as they can, so that only the net moves."""
    sides = [[item for item in items if item.side == side] for side in ("payable", "receivable")]
    amount = min(total(item.total for item in side) for side in sides)
    if not amount:
        return []
    fuec = statement.fuec
    postings = move(amount, debit=sides[0][0].account, credit=sides[1][0].account)
    entry = Entry(
        Kind.SET_OFF.key(fuec, statement.close),
        statement.dates.issued_on,
        str(fuec),
        say("Set-off"),
        postings,
    )
    kind = SET_OFF_IN_HISTORY if statement.dates.is_history else "set-off"
    # Notes are used up first, which most often leaves just an invoice to be paid.
    return [
        Application(folio, kind, part, entry)
        for side in sides
        for folio, part in spread(amount, ((i.folio, i.total) for i in reversed(side))).items()
    ]


def _with_holds(
    statement: Statement, items: Sequence[OpenItem], set_offs: Sequence[Application]
) -> Iterator[OpenItem]:
    used = {each.folio: each.amount for each in set_offs}
    held = spread(statement.held, ((i.folio, i.total - used.get(i.folio, ZERO)) for i in items))
    for item in items:
        if item.folio in held:
            yield replace(item, held=held[item.folio], held_for=statement.held_for)
        else:
            yield item


def _hold_entry(statement: Statement) -> Iterator[Entry]:
    if statement.held:
        fuec = statement.fuec
        payable, held = (accounts.of(each, fuec.key) for each in (accounts.PAYABLE, accounts.HELD))
        yield Entry(
            Kind.HOLD.key(fuec, statement.close),
            statement.dates.issued_on,
            str(fuec),
            say("Held for {!t}", statement.held_for),
            move(statement.held, debit=payable, credit=held),
        )


def _store(tx: Tx, statements: Sequence[Statement], files: Sequence[str]) -> None:
    statement_rows, document_rows = [], []
    line_rows: list[dict[str, object]] = []
    for statement, xml in zip(statements, files, strict=True):
        fuec = statement.fuec
        statement_rows.append(
            {
                "portfolio": fuec.portfolio,
                "fuec": str(fuec),
                "close": statement.close,
                "period": statement.period,
                "contract": statement.contract,
                "party": fuec.key,
                "issued_on": statement.dates.issued_on,
                "net": statement.net,
                "due_on": statement.due_on,
                "xml": xml,
            }
        )
        for document in statement.documents:
            document_rows.append(_document_row(statement, document))
            line_rows += (_line_row(statement, document, line) for line in document.lines)
    tx.insert_all("issued_statement", statement_rows)
    tx.insert_all("issued_document", document_rows)
    tx.insert_all("issued_line", line_rows)


def _document_row(statement: Statement, document: Document) -> dict[str, object]:
    return {
        "portfolio": document.fuf.portfolio,
        "fuf": str(document.fuf),
        "fuec": str(statement.fuec),
        "close": statement.close,
        "kind": document.fuf.kind,
        "by_house": document.fuf.by_house,
        "amount": document.amount,
        "iva": document.iva,
        "due_on": document.due_on,
    }


def _line_row(statement: Statement, document: Document, line: Line) -> dict[str, object]:
    charge = line.charge
    return {
        "portfolio": document.fuf.portfolio,
        "ful": str(line.ful),
        "fuf": str(document.fuf),
        "fuec": str(statement.fuec),
        "close": statement.close,
        "period": line.period,
        "contract": statement.contract,
        "code": charge.code,
        "version": line.ful.version,
        "name": charge.name,
        "against": charge.against,
        "amount": line.amount,
        "iva": line.iva,
        "amount_now": charge.amount,
        "iva_now": charge.iva,
        "quantity": charge.quantity,
        "unit": charge.unit,
        "section": charge.section,
        "steps": as_json([(n.name, n.formula, n.numbers, n.value) for n in charge.steps]),
    }
