"""The CEPs of a run's orders: asking Banxico for them, and checking each against its order."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara import archive
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import counted, joined, say
from camara.db.database import Tx, columns
from camara.integrations.bank.cep import LINES_IN_A_QUERY, query_line, read_cep
from camara.payments.bank_lines import number_of_line
from camara.payments.orders import read_run

# Each order that the bank has debited. A debit for several has their claves only in its parts.
DEBITED = f"""(
    SELECT o.portfolio, id, run, folio, party, o.clabe, o.amount, concept, o.status, settled_on,
           r.clabe AS payer_clabe, p.file AS proof, coalesce(p.tracking_key, nullif((
               SELECT max(part ->> 'tracking_key')
               FROM jsonb_array_elements(movement -> 'parts') part
               WHERE upper(part ->> 'order_id') = id
           ), ''), CASE WHEN l.amount = -o.amount THEN nullif(movement ->> 'tracking_key', '') END)
           AS tracking_key
    FROM payment_order o JOIN payment_run r ON (r.portfolio, r.number) = (o.portfolio, run)
    JOIN bank_line l ON (l.portfolio, l.number) = (o.portfolio, {number_of_line("debit")})
    LEFT JOIN payment_proof p ON (p.portfolio, order_id) = (o.portfolio, id)
)"""


@dataclass(frozen=True, slots=True)
class Debited:
    portfolio: str
    id: str
    folio: str
    party: str
    clabe: str
    amount: Decimal
    concept: str
    status: str
    settled_on: date
    payer_clabe: str
    # The hash of its CEP.
    proof: str | None
    tracking_key: str | None


@dataclass(frozen=True, slots=True)
class Query:
    text: str
    warnings: list[str]


_DEBITED = f"SELECT {columns(Debited)} FROM {DEBITED} d"


def debited_in(tx: Tx, portfolio: str, run: int) -> list[Debited]:
    sql = f"{_DEBITED} WHERE (portfolio, run) = (:p, :run) ORDER BY id"
    return tx.all(Debited, sql, p=portfolio, run=read_run(tx, portfolio, run).number)


def batch_query(tx: Tx, portfolio: str, run: int) -> Query:
    """Ask for the CEPs that a run still lacks, as many as Banxico takes at once."""
    lacking = [n for n in debited_in(tx, portfolio, run) if not n.proof and n.status == "settled"]
    lines = [
        query_line(n.settled_on, n.tracking_key, n.payer_clabe, n.clabe, n.amount)
        for n in lacking
        if n.tracking_key
    ]
    warnings = []
    if unknown := len(lacking) - len(lines):
        warnings.append(say("The bank gave no clave de rastreo for {}.", counted(unknown, "order")))
    if not lines:
        raise RefusedError(
            "No order of run {} can be asked about. {!t}",
            run,
            joined("", warnings) or say("None that is settled lacks its CEP."),
        )
    if len(lines) > LINES_IN_A_QUERY:
        warnings.append(
            say("Banxico takes {} at once. Load these, and ask again.", LINES_IN_A_QUERY)
        )
    return Query("".join(f"{line}\n" for line in lines[:LINES_IN_A_QUERY]), warnings)


def load_proof(tx: Tx, content: bytes) -> str:
    """Keep a CEP with its order, if the two agree, and say so."""
    cep = read_cep(content)
    tx.lock("CEPs")
    # With no clave de rastreo from the bank, an order is known by all the rest.
    order = tx.first(
        Debited,
        f"{_DEBITED} WHERE tracking_key = :key OR tracking_key IS NULL "
        "AND (clabe, amount, concept, settled_on) = (:clabe, :amount, :concept, :day) "
        "ORDER BY tracking_key, (clabe, amount) = (:clabe, :amount) DESC, id",
        key=cep.tracking_key,
        clabe=cep.payee_clabe,
        amount=cep.amount,
        concept=cep.concept,
        day=cep.operated_on,
    )
    if order is None:
        raise InputError(
            "no order that the bank has debited has the clave de rastreo {}", cep.tracking_key
        )
    for what, theirs, ours in (
        (say("amount"), cep.amount, order.amount),
        (say("payee's account"), cep.payee_clabe, order.clabe),
        (say("payer's account"), cep.payer_clabe or order.payer_clabe, order.payer_clabe),
    ):
        if theirs != ours:
            raise InputError(
                "its {!t} is {}, and that of order {} is {}. Ask the bank",
                what,
                theirs or "NA",
                order.id,
                ours,
            )
    if not order.proof:
        named = {
            "portfolio": order.portfolio,
            "order_id": order.id,
            "tracking_key": cep.tracking_key,
        }
        tx.insert("payment_proof", file=archive.keep(tx, content), **named)
    return say("a CEP, which agrees with order {}", order.id)


def proof_for(tx: Tx, order: str, party: str) -> bytes:
    """Return the CEP of one of a party's own payments."""
    found = tx.first(
        Debited, f"{_DEBITED} WHERE (id, party) = (:id, :party)", id=order, party=party
    )
    if found is None or found.proof is None:
        raise NotFoundError("You have no payment {!r} with a CEP.", order)
    return archive.fetch(tx, found.proof)
