"""The tables that an explanation is made of, and the ones that several explanations share."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from camara.core.messages import say
from camara.db.database import Tx


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    rows: Sequence[Mapping[str, object]]


def citation(section: str) -> str:
    """Word a citation, so that the regulation's title is translated."""
    title = re.match("[A-Za-z ]*?(?= [0-9])", section)
    return say("{!t}{}", title[0], section[title.end() :]) if title else section


def formula(section: str, steps: Sequence[Sequence[str]]) -> Section:
    names = ("step", "formula", "numbers", "value")
    return Section(
        say("Formula ({})", citation(section)),
        [dict(zip(names, step, strict=True)) for step in steps],
    )


@dataclass(frozen=True, slots=True)
class Evidence:
    """One portfolio's records."""

    tx: Tx
    portfolio: str

    def section(self, title: str, sql: str, **values: object) -> Section:
        return Section(
            title, [row._asdict() for row in self.tx.rows(sql, portfolio=self.portfolio, **values)]
        )

    def column(self, sql: str, **values: object) -> list[str]:
        return self.tx.column(sql, portfolio=self.portfolio, **values)

    def of_items(self, folios: Sequence[str], causes: Sequence[str] = ()) -> Iterator[Section]:
        """What became of these documents or refunds: entries, CFDIs, payments and bank lines."""
        yield self.postings([*folios, *causes], folios)
        yield self.section("CFDIs", _CFDIS, folios=list(folios))
        yield self.section(say("Payments and set-offs"), _APPLICATIONS, folios=list(folios))
        yield self.section("Orders", _ORDERS, folios=list(folios))
        yield self.bank_lines(self.column(_LINES_THAT_PAID, folios=list(folios)))

    def postings(self, causes: Sequence[str], folios: Sequence[str] = ()) -> Section:
        lines = self.column(_LINES_THAT_PAID, folios=list(folios))
        return self.section("Postings", _POSTINGS, causes=[*causes, *lines], folios=list(folios))

    def bank_lines(self, names: Sequence[str]) -> Section:
        return self.section(
            say("Bank lines"), _BANK_LINES, numbers=[int(name[1:]) for name in names]
        )


_POSTINGS = """
SELECT seq, effective_on, actor, cause, split_part(description, ', XML ', 1) AS description,
       account, amount, commodity
FROM journal_entry JOIN posting USING (portfolio, seq)
WHERE portfolio = :portfolio AND (cause = ANY(:causes) OR idempotency_key IN (
    SELECT entry_key FROM application WHERE portfolio = :portfolio AND folio = ANY(:folios)
)) ORDER BY seq, leg
"""

_CFDIS = """
SELECT folio, 'the house' AS issuer, state, uuid, xml AS file FROM cfdi_issued c
WHERE portfolio = :portfolio AND (folio = ANY(:folios) OR (entry_key, party) IN (
    SELECT entry_key, party FROM application JOIN open_item USING (portfolio, folio)
    WHERE portfolio = :portfolio AND folio = ANY(:folios)
))
UNION ALL
SELECT coalesce(fuf, 'complement'), party,
       CASE WHEN number IN (SELECT number FROM cfdi_accepted) THEN 'accepted'
            WHEN accepted THEN 'replaced' ELSE 'rejected' END, uuid, xml
FROM cfdi_received WHERE portfolio = :portfolio AND fuf = ANY(:folios) OR number IN (
    SELECT complement FROM cfdi_payment WHERE portfolio = :portfolio AND fuf = ANY(:folios)
) ORDER BY 1
"""

_APPLICATIONS = """
SELECT folio, applied_on, kind, amount, a.cause FROM application a
JOIN journal_entry e ON (e.portfolio, e.idempotency_key) = (a.portfolio, a.entry_key)
WHERE a.portfolio = :portfolio AND folio = ANY(:folios) ORDER BY seq, folio
"""

_ORDERS = """
SELECT id AS "order", folio, amount, clabe, status, run, planned_by, approved_by FROM audit_orders
WHERE portfolio = :portfolio AND folio = ANY(:folios) AND status <> 'void' ORDER BY id
"""

_LINES_THAT_PAID = """
SELECT name FROM (
    SELECT cause FROM application WHERE portfolio = :portfolio AND folio = ANY(:folios)
    UNION SELECT debit FROM payment_order WHERE portfolio = :portfolio AND folio = ANY(:folios)
    UNION SELECT split_part(folio, '-', 2) FROM unnest(CAST(:folios AS text[])) AS folio
) lines (name) WHERE name ~ '^B[0-9]{1,9}$'
"""

_BANK_LINES = """
SELECT 'B' || l.number AS line, booked_on, amount, movement ->> 'counterparty_name' AS counterparty,
       movement ->> 'text' AS text, movement ->> 'tracking_key' AS tracking_key, l.note,
       s.name AS statement, f.name AS file
FROM bank_line l
JOIN bank_statement s
    ON (s.portfolio, s.number) = (l.portfolio, coalesce(l.statement, l.notification))
JOIN bank_file f ON f.sha256 = s.file
WHERE l.portfolio = :portfolio AND l.number = ANY(:numbers) ORDER BY l.number
"""
