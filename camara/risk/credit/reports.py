"""Issuing credit reports and reading them. A report is never changed: a newer one replaces it."""

from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal

from pydantic import TypeAdapter

from camara.access.actions import record
from camara.context import Context
from camara.core.calendar import DAY, anniversary
from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx, as_json
from camara.integrations.tables.specs_credit import name_key
from camara.notices import raise_notice
from camara.registry.parties import check_known
from camara.registry.rule_tables import keep_rules
from camara.registry.versions import hold_inputs
from camara.risk.credit import evidence
from camara.risk.credit.arithmetic.assessment import Assessment, assess


@dataclass(frozen=True, slots=True)
class Report:
    """`state` is that of the day on which it was read: `in force`, `lapsed` or `replaced`."""

    party: str
    number: int
    state: str
    issued_on: date
    valid_through: date
    guarantor: str | None
    allowance: Decimal
    input_version: int
    rules: str
    issued_by: str
    findings: Assessment

    @property
    def score(self) -> Decimal:
        return self.findings.score

    @property
    def rating(self) -> str | None:
        return self.findings.rating.grade if self.findings.rating else None


_REPORT = TypeAdapter(Report)


def issue_report(tx: Tx, context: Context, party: str, guarantor: str | None = None) -> Report:
    """It applies at once (Guide 4.6.4). Asked again that day with nothing new, it adds none."""
    check_known(tx, party)
    version, rules, today = hold_inputs(tx), context.rules, context.today
    tx.lock(f"credit:{party}")
    subject = evidence.Subject(party, name_key(guarantor or "") or None)
    years, interim = evidence.statements_of(tx, context, subject)
    rating = evidence.rating_of(tx, context, subject)
    found = assess(rules, years, interim, rating, evidence.late_payments_of(tx, context, subject))
    earlier = reports(tx, today, party)
    if last := earlier[-1] if earlier else None:
        same = (today, subject.guarantor, rules.digest, found)
        if (last.issued_on, last.guarantor, last.rules, last.findings) == same:
            return last
        if last.issued_on > today:
            raise RefusedError(
                "{} already has a later credit report, of {}.", party, last.issued_on
            )
    tx.insert(
        "credit_report",
        **subject.key,
        number=len(earlier) + 1,
        issued_on=today,
        valid_through=anniversary(today, rules.credit.valid_years) - DAY,
        allowance=found.allowance,
        findings=as_json(asdict(found)),
        input_version=version,
        rules=keep_rules(tx, rules),
        issued_by=context.actor,
    )
    report = report_of(tx, today, party)
    _announce(tx, context, report)
    return report


def reports(tx: Tx, today: date, party: str | None = None) -> list[Report]:
    """Oldest first."""
    check_known(tx, party)
    rows = tx.rows(
        """
        SELECT party, number, CASE
            WHEN number < max(number) OVER (PARTITION BY party) THEN 'replaced'
            WHEN valid_through < :today THEN 'lapsed' ELSE 'in force'
        END AS state, issued_on, valid_through, guarantor, allowance, input_version, rules,
        issued_by, findings
        FROM credit_report WHERE party = coalesce(:party, party) ORDER BY issued_on, party, number
        """,
        today=today,
        party=party,
    )
    return [_REPORT.validate_python(row._asdict()) for row in rows]


def report_of(tx: Tx, today: date, party: str, number: int | None = None) -> Report:
    """With no number, the newest."""
    found = {each.number: each for each in reports(tx, today, party)}
    if not found:
        raise NotFoundError("{} has no credit report.", party)
    if number is not None and number not in found:
        raise NotFoundError("{} has no credit report numbered {}.", party, number)
    return found[number or max(found)]


def _announce(tx: Tx, context: Context, report: Report) -> None:
    """Guide 4.5.4."""
    party, number = report.party, report.number
    record(
        tx, context.actor, "credit report", party=party, number=number, allowance=report.allowance
    )
    raise_notice(
        tx,
        context.today,
        f"credit:{party}:{number}",
        say("Your credit report {}", number),
        say(
            "Your unsecured allowance is ${:,}, through {}.\nThe report and its certificate are "
            "in the portal.",
            report.allowance,
            report.valid_through,
        ),
        party=party,
    )
