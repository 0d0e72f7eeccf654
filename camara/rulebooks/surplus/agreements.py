"""Surplus-energy agreements and their deliveries: reading them, and what must hold of them."""

from collections import defaultdict
from datetime import date

from camara.core.calendar import DAY, Span, hours_in_day
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.folios import SURPLUS
from camara.registry.staging import Check, Staging
from camara.registry.versions import as_of, latest
from camara.settlement.surplus.agreements import SUPPLIER_OFFSET, Agreement, Delivery

_AGREEMENTS, _DELIVERIES = "surplus_agreements", "surplus_deliveries"


def agreements(tx: Tx, version: int) -> tuple[Agreement, ...]:
    return tuple(
        Agreement(
            row.agreement,
            row.holder,
            row.supplier,
            Span(row.first_day, row.last_day + DAY if row.last_day else date.max),
            row.renewable,
            row.efficiency,
            row.system,
            row.sparse,
        )
        for row in tx.rows(
            "SELECT agreement, holder, supplier, first_day, last_day, renewable, efficiency, "
            f"system, sparse FROM {as_of(_AGREEMENTS)} a",
            version=version,
        )
    )


def deliveries(tx: Tx, days: Span, version: int) -> defaultdict[int, list[Delivery]]:
    """By agreement. An import leaves a cell empty only where it cannot affect the amount."""
    found: defaultdict[int, list[Delivery]] = defaultdict(list)
    for row in tx.rows(
        "SELECT agreement, date, hour, mode, scheduled_mwh, delivered_mwh, offered_price, ctcp "
        f"FROM {as_of(_DELIVERIES)} d WHERE date >= :start AND date < :end",
        start=days.start,
        end=days.end,
        version=version,
    ):
        numbers = row.scheduled_mwh, row.delivered_mwh, row.offered_price, row.ctcp
        found[row.agreement].append(
            Delivery(row.date, row.hour, row.mode, *(each or ZERO for each in numbers))
        )
    return found


def an_agreement_has_two_parties_and_a_term(staging: Staging) -> None:
    """A plant that is not renewable also states its efficiency, which sets its price."""
    for column in ("holder", "supplier"):
        unknown = f"{column} NOT IN (SELECT key FROM parties)"
        staging.forbid(_AGREEMENTS, column, unknown, say("expected a key from the parties table"))
    for column, condition, problem in (
        ("supplier", "supplier = holder", say("expected a party other than the holder")),
        ("last_day", "last_day < first_day", say("expected a day from first_day on")),
        (
            "efficiency",
            "efficiency IS NULL AND NOT renewable",
            say("expected the efficiency of a plant that is not renewable"),
        ),
    ):
        staging.forbid(_AGREEMENTS, column, condition, problem)


def a_delivery_is_an_hour_of_its_agreement(staging: Staging) -> None:
    """One outside the term would never be paid."""
    if _DELIVERIES not in staging.tables:
        return
    own = f"SELECT FROM {latest(_AGREEMENTS)} a WHERE a.agreement = s.agreement"
    problem = say("expected an agreement that is in the surplus_agreements table")
    staging.forbid(_DELIVERIES, "agreement", f"NOT EXISTS ({own})", problem)
    outside = f"EXISTS ({own} AND (date < first_day OR date > last_day))"
    staging.forbid(_DELIVERIES, "date", outside, say("expected a day within the agreement's term"))
    staging.forbid(_DELIVERIES, "date", "date > :today", say("that day is still to come"))
    for row in staging.tx.rows(
        f"SELECT s.version, s.file_row, hour AS value, date, system FROM staged_{_DELIVERIES} s "
        f"JOIN {latest(_AGREEMENTS)} a USING (agreement) WHERE hour > 23"
    ):
        if row.value > (last := hours_in_day(row.system, row.date)):
            staging.refuse(
                row, "hour", say("{!t} has hours 1 to {} in {}", row.date, last, row.system)
            )


def a_delivery_has_what_prices_it(staging: Staging) -> None:
    """An empty cell is never taken as zero."""
    for column, needed in (
        ("scheduled_mwh", "mode <> 'unnotified'"),
        ("offered_price", "mode = 'auction'"),
        ("ctcp", "(mode <> 'auction' OR delivered_mwh > scheduled_mwh)"),
    ):
        staging.forbid(
            _DELIVERIES,
            column,
            f"{column} IS NULL AND delivered_mwh > 0 AND {needed}",
            say("expected a number, as this hour's payment depends on it"),
        )


def a_settled_agreement_keeps_its_parties(staging: Staging) -> None:
    """Its folios hold their keys, so a correction could not find the lines that it mends."""
    for column, offset in (("holder", 0), ("supplier", SUPPLIER_OFFSET)):
        staging.forbid(
            _AGREEMENTS,
            column,
            f"EXISTS (SELECT FROM statement b WHERE b.party <> s.{column} "
            f"AND (b.portfolio, b.contract) = ('{SURPLUS}', s.agreement + {offset}))",
            say("this contract has been settled with another party: give the new one a new number"),
        )


SURPLUS_CHECKS: list[Check] = [
    a_settled_agreement_keeps_its_parties,
    an_agreement_has_two_parties_and_a_term,
    a_delivery_is_an_hour_of_its_agreement,
    a_delivery_has_what_prices_it,
]
