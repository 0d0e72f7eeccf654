"""What a report rests on: statements, ratings and late payments, as they are known on its day."""

from dataclasses import dataclass

from camara.billing.open_items import PAST_DUE
from camara.context import Context
from camara.core.calendar import months_before
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.integrations.tables.specs import spec_named
from camara.integrations.tables.specs_credit import name_key
from camara.registry.parties import parties
from camara.registry.versions import latest
from camara.risk.credit.arithmetic.assessment import LatePayment
from camara.risk.credit.arithmetic.ratings import Rating, ruling_rating
from camara.risk.credit.arithmetic.ratios import Statements

_WHOLE_YEAR = 12
_LINES = [c.name for c in spec_named("financial_statements").columns if c.kind.type == "number"]
_OF_SUBJECT = "party = :party AND guarantor IS NOT DISTINCT FROM CAST(:guarantor AS text)"

# A statement counts once, however many documents and instalments it has. What the safety net
# paid or the house wrote off was not paid by its debtor, on whatever day that was.
_LATE_WITH_HOUSE = f"""
SELECT party, coalesce(fuec, folio) AS reference, NULL AS guarantor, min(due_on) AS due_on
FROM open_item i
WHERE party = ANY(:parties) AND (fuec IS NOT NULL OR for_reserve)
AND due_on >= :since AND {PAST_DUE} AND (
    open > 0
    OR EXISTS (
        SELECT FROM payment_made m WHERE (m.portfolio, m.folio) = (i.portfolio, i.folio)
        AND (m.paid_on > i.due_on OR m.kind IN ('collateral', 'market sale'))
    )
    OR EXISTS (
        SELECT FROM application a
        WHERE (a.portfolio, a.folio) = (i.portfolio, i.folio) AND a.kind = 'write-off'
    )
) GROUP BY portfolio, 1, 2
"""


@dataclass(frozen=True, slots=True)
class Subject:
    """Whose credit is assessed: the guarantor's if there is one, and else the party's."""

    party: str
    guarantor: str | None

    @property
    def key(self) -> dict[str, str | None]:
        return {"party": self.party, "guarantor": self.guarantor}


def statements_of(
    tx: Tx, context: Context, subject: Subject
) -> tuple[list[Statements], Statements | None]:
    """The fiscal years, oldest first, and the newest statements of a part of the next."""
    sql = f"SELECT period_end, months, {', '.join(_LINES)} FROM {latest('financial_statements')} s "
    sql += f"WHERE {_OF_SUBJECT} AND period_end <= :today ORDER BY period_end"
    found = [
        Statements(period_end, months, dict(zip(_LINES, figures, strict=True)))
        for period_end, months, *figures in tx.rows(sql, today=context.today, **subject.key)
    ]
    years = [each for each in found if each.months == _WHOLE_YEAR]
    name, months = subject.guarantor or subject.party, context.rules.credit.oldest_statements_months
    if not years:
        raise RefusedError(
            say(
                "No financial statements of a whole year are loaded for {}. Import "
                "financial_statements, with 12 months ending by {}.",
                name,
                context.today,
            )
            + _guarantors_loaded(tx, subject)
        )
    if years[-1].period_end < months_before(context.today, months):
        raise RefusedError(
            "The last fiscal year of {} ended on {}, over {} months ago. Import its newer "
            "financial_statements.",
            name,
            years[-1].period_end,
            months,
        )
    return years, None if found[-1] is years[-1] else found[-1]


def rating_of(tx: Tx, context: Context, subject: Subject) -> Rating | None:
    sql = f"SELECT rating AS grade, basis, agency, rated_on FROM {latest('ratings')} r "
    sql += f"WHERE {_OF_SUBJECT} AND rated_on <= :today"
    return ruling_rating(tx.all(Rating, sql, today=context.today, **subject.key))


def late_payments_of(tx: Tx, context: Context, subject: Subject) -> list[LatePayment]:
    """Both the party's and its guarantor's, in every portfolio and in the market (Briefing)."""
    since = months_before(context.today, context.rules.credit.late_payment_months)
    debtors = [subject.party] + [
        key for key, each in parties(tx).items() if subject.guarantor in (key, name_key(each.name))
    ]
    in_market = (
        "SELECT party, guarantor, market_folio AS reference, due_on "
        f"FROM {latest('market_late_payments')} m WHERE party = ANY(:parties) "
        "AND (guarantor IS NULL OR (party, guarantor) = (:party, :guarantor)) "
        "AND NOT withdrawn AND due_on >= :since AND due_on < :today"
    )
    found = []
    for owed_to, sql in (("house", _LATE_WITH_HOUSE), ("market", in_market)):
        for row in tx.rows(sql, parties=debtors, since=since, today=context.today, **subject.key):
            # The folios of a guarantor that is itself a party are not this one's to read.
            reference = row.reference if row.party == subject.party else None
            by_guarantor = row.party != subject.party or row.guarantor is not None
            found.append(LatePayment(owed_to, by_guarantor, reference, row.due_on))
    return sorted(found, key=lambda each: (each.due_on, each.owed_to, each.reference or ""))


def _guarantors_loaded(tx: Tx, subject: Subject) -> str:
    names = tx.column(
        "SELECT DISTINCT guarantor FROM financial_statements "
        "WHERE party = :party AND guarantor IS NOT NULL ORDER BY 1",
        party=subject.party,
    )
    return say("\nThe guarantors that have statements are {}.", ", ".join(names)) if names else ""
