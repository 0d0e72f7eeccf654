"""What a party's credit is worth on a day, and the notices that its report is about to lapse."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.context import Context
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.notices import raise_notice
from camara.registry.versions import latest
from camara.risk.credit.arithmetic.ratings import Rating, risk_weight, ruling_rating

__all__ = ["Standing", "remind_of_renewals", "risk_weight", "standings"]


@dataclass(frozen=True, slots=True)
class _LastReport:
    party: str
    number: int
    valid_through: date
    guarantor: str | None
    allowance: Decimal


@dataclass(frozen=True, slots=True)
class Standing:
    allowance: Decimal
    needs_corporate_guarantee: bool
    risk_weight: Decimal


def standings(tx: Tx, rules: Rules, on: date, parties: Collection[str]) -> dict[str, Standing]:
    """The risk weight follows the party's own rating, whoever its report rests on."""
    reports = {row.party: row for row in _last_reports(tx, on) if on <= row.valid_through}
    histories = defaultdict(list)
    sql = f"SELECT party, rating, basis, agency, rated_on, entity FROM {latest('ratings')} r "
    sql += "WHERE party = ANY(:parties) AND guarantor IS NULL AND rated_on <= :on "
    sql += "ORDER BY rated_on, version, file_row"
    for row in tx.rows(sql, parties=list(parties), on=on):
        histories[row.party].append(row)
    found = {}
    for party in parties:
        report, history = reports.get(party), histories[party]
        rating = ruling_rating(Rating(n.rating, n.basis, n.agency, n.rated_on) for n in history)
        entity = history[-1].entity if history else "company"
        found[party] = Standing(
            report.allowance if report else ZERO,
            report is not None and report.guarantor is not None,
            risk_weight(rules, rating.grade if rating else None, entity),
        )
    return found


def remind_of_renewals(tx: Tx, context: Context) -> None:
    """To the party and to treasury. After days that were missed, only the most urgent is raised."""
    for report in _last_reports(tx, context.today):
        party, last_day = report.party, report.valid_through
        left = (last_day - context.today).days
        reached = [days for days in context.rules.credit.renewal_notice_days if left <= days]
        if left < 0:
            stage = "lapsed"
            for_party = say("Your credit report lapsed after {}", last_day)
            for_treasury = say("The credit report of {} lapsed after {}", party, last_day)
        elif reached:
            stage = str(min(reached))
            for_party = say("Your credit report lapses after {}", last_day)
            for_treasury = say("The credit report of {} lapses after {}", party, last_day)
        else:
            continue
        key = f"credit:{party}:{report.number}:{stage}"
        body = say(
            "Send your financial statements and ratings to renew it.\nWith no report in force, "
            "you have no unsecured allowance."
        )
        raise_notice(tx, context.today, key, for_party, body, party=party)
        body = say("Its unsecured allowance of {:,} ends with it.", report.allowance)
        raise_notice(tx, context.today, f"{key}:treasury", for_treasury, body)


def _last_reports(tx: Tx, on: date) -> list[_LastReport]:
    return tx.all(
        _LastReport,
        "SELECT DISTINCT ON (party) party, number, valid_through, guarantor, allowance "
        "FROM credit_report WHERE issued_on <= :on ORDER BY party, number DESC",
        on=on,
    )
