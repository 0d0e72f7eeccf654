"""One party's money, over all portfolios: what has moved, and what it must still lodge."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.context import Context
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.invoicing.study_fees import FEES_PAID
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import LINE_NAME
from camara.payments.earmarks import concept_of_deposit
from camara.payments.proofs import DEBITED
from camara.payments.verdicts import Match
from camara.registry.contracts import trust_accounts
from camara.risk.defaults import defaults, monitoring

# The entry `{0}` matched a bank line, and has not been reversed.
_STANDS = f"""{Kind.MATCH.is_of_sql("{0}")} AND NOT EXISTS (
    SELECT FROM journal_entry r
    WHERE (r.portfolio, r.idempotency_key) = (own.portfolio, {Kind.REVERSAL.key_sql("{0}")})
)"""
_PAYMENTS = f"""
WITH moved AS (
    SELECT portfolio, paid_on, folio, kind, cause,
           CASE side WHEN 'receivable' THEN -amount ELSE amount END AS amount
    FROM payment_made JOIN open_item USING (portfolio, folio) WHERE party = :party
    UNION ALL
    SELECT portfolio, due_on, folio,
           CASE side WHEN 'refund' THEN 'overpayment' ELSE 'paid by mistake' END,
           split_part(opened_by, ':', 2), CASE side WHEN 'refund' THEN -total ELSE total END
    FROM open_item own WHERE party = :party AND {_STANDS.format("opened_by")}
    UNION ALL
    SELECT own.portfolio, moved_on, 'GARANTIA-' || number, 'deposit', cause, -pesos
    FROM instrument_movement own
    JOIN instrument i ON (i.portfolio, i.number) = (own.portfolio, instrument)
    WHERE party = :party AND own.kind = 'lodged' AND {_STANDS.format("entry_key")}
    UNION ALL
    SELECT portfolio, effective_on, folio, 'study fee', split_part(entry_key, ':', 2), -amount - iva
    FROM {FEES_PAID} paid WHERE party = :party
    UNION ALL
    SELECT t.portfolio, booked_on, folio, 'test transfer', {LINE_NAME}, -amount
    FROM account_test t JOIN bank_line l ON (l.portfolio, subject) = (t.portfolio, folio)
    WHERE party = :party AND kind = '{Match.TEST}'
)
SELECT m.portfolio, paid_on, m.folio, m.kind, m.amount,
       CASE WHEN m.kind NOT IN ('set-off', 'collateral', 'market sale') THEN m.amount END
           AS at_the_bank,
       coalesce(o.clabe, CASE WHEN is_own THEN movement ->> 'counterparty_clabe' END) AS clabe,
       o.id AS "order", proof IS NOT NULL AS has_cep,
       coalesce(o.tracking_key, CASE WHEN is_own THEN nullif(movement ->> 'tracking_key', '') END)
           AS tracking_key
FROM moved m LEFT JOIN {DEBITED} o ON (o.portfolio, o.id) = (m.portfolio, cause)
LEFT JOIN (
    SELECT portfolio, {LINE_NAME} AS name, movement, movement ->> 'counterparty_clabe' IN (
        SELECT unnest(ARRAY[clabe, backup_clabe]) FROM parties WHERE key = :party
        UNION SELECT clabe FROM standing_account_change WHERE party = :party
    ) AS is_own
    FROM bank_line
) l ON (l.portfolio, name) = (m.portfolio, cause) ORDER BY paid_on, m.folio, cause
"""
_STATES = """
SELECT folio, CASE WHEN open = total THEN 'unpaid' WHEN open > 0 THEN 'paid in part' WHEN EXISTS (
    SELECT FROM payment_order o
    WHERE (o.portfolio, o.folio) = (i.portfolio, i.folio) AND status IN ('sent', 'accepted')
) THEN 'in transit' WHEN EXISTS (
    SELECT FROM application a WHERE (a.portfolio, a.folio) = (i.portfolio, i.folio)
    AND kind IN ('write-off', 'forfeit')
) THEN 'written off' ELSE 'paid' END FROM open_item i WHERE party = :party AND total > 0
"""


@dataclass(frozen=True, slots=True)
class PaymentMade:
    """`amount` is positive when the party was paid. A set-off, for one, is not `at_the_bank`."""

    portfolio: str
    paid_on: date
    folio: str
    kind: str
    amount: Decimal
    at_the_bank: Decimal | None
    clabe: str | None
    order: str | None
    has_cep: bool
    tracking_key: str | None


@dataclass(frozen=True, slots=True)
class ToLodge:
    """Collateral that was drawn and must be restored, or that has been called for."""

    portfolio: str
    folio: str
    amount: Decimal
    due: date | None
    clabe: str
    concept: str


def payments_of(tx: Tx, party: str) -> list[PaymentMade]:
    """A transfer's account and clave de rastreo are shown only if it came from the party's own."""
    return tx.all(PaymentMade, _PAYMENTS, party=party)


def payment_states(tx: Tx, party: str) -> dict[str, str]:
    """Say of each of a party's documents whether it is paid."""
    return dict(map(tuple, tx.rows(_STATES, party=party)))


def to_lodge(tx: Tx, context: Context, party: str) -> Iterator[ToLodge]:
    """One deposit both restores and meets a call, so the call is listed only for what is more."""
    for portfolio, clabe in trust_accounts(tx, context.today).items():
        restored: dict[tuple[int, str], Decimal] = {}
        for each in (n for n in defaults.open_defaults(tx, portfolio) if n.party == party):
            for purpose, amount in defaults.to_restore(tx, each).items():
                restored[each.contract, purpose] = amount
                concept = concept_of_deposit(purpose, each.contract)
                yield ToLodge(portfolio, each.folio, amount, None, clabe, concept)
        for call in (n for n in monitoring.open_calls(tx, portfolio) if n.party == party):
            lacking = call.amount - monitoring.lodged_since(tx, call)
            if (more := lacking - restored.get((call.contract, call.purpose), ZERO)) > 0:
                concept = concept_of_deposit(call.purpose, call.contract)
                yield ToLodge(portfolio, call.folio, more, call.due_on, clabe, concept)
