"""Collateral and defaults as people read them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial

from camara.context import Context
from camara.core.messages import joined, say
from camara.core.money import ZERO, rounded, total
from camara.db.database import Tx
from camara.payments.earmarks import concept_of_cover
from camara.risk.collateral.holdings import Holdings
from camara.risk.collateral.instruments import Purpose
from camara.risk.collateral.valuing import Valuer
from camara.risk.defaults import defaults, draws, monitoring
from camara.risk.defaults.debts import debt_of, overdue
from camara.risk.defaults.waterfall import Layer
from camara.settlement.gaps import MissingInputsError


@dataclass(frozen=True, slots=True)
class Minimum:
    """A figure that cannot be worked out is empty, and `missing` says why."""

    contract: str
    party: str
    minimum_guarantee: Decimal | None
    guarantee: Decimal | None
    minimum_contribution: Decimal | None
    contribution: Decimal | None
    missing: str


@dataclass(frozen=True, slots=True)
class Exposure:
    contract: str
    party: str
    purpose: str
    exposure: Decimal | None = None
    credit_limit: Decimal | None = None
    percent: Decimal | None = None
    level: str | None = None
    missing: str = ""


@dataclass(frozen=True, slots=True)
class Standing:
    folio: str
    contract: str
    party: str
    kind: str
    opened_on: date
    state: str
    overdue: Decimal = ZERO
    advanced: Decimal = ZERO
    awaited: Decimal = ZERO
    uncovered: Decimal = ZERO
    to_restore: Decimal = ZERO
    default_cause: str = ""
    # Of an open default for collateral: what its calls still lack.
    shortfall: Decimal | None = None


def minimums(valuer: Holdings, party: str | None = None) -> Iterator[Minimum]:
    purposes: tuple[Purpose, ...] = ("guarantee", "reserve")
    for contract, key in valuer.safety_net.holders().items():
        if party not in (None, key):
            continue
        figures: list[Decimal | None] = []
        missing: dict[str, None] = {}
        for work_out in (
            partial(f, contract, p) for p in purposes for f in (valuer.minimum, valuer.held)
        ):
            try:
                figures.append(rounded(work_out().value))
            except MissingInputsError as error:
                figures.append(None)
                missing |= dict.fromkeys(map(str, error.gaps))
        minimum, held, least_reserve, reserve = figures
        yield Minimum(
            f"{contract:03}", key, minimum, held, least_reserve, reserve, joined("\n", missing)
        )


def exposures(valuer: Holdings, party: str | None = None) -> Iterator[Exposure]:
    if not isinstance(valuer, Valuer):
        return
    for own in (each for each in valuer.portfolio.buyers if party in (None, each.party)):
        row = partial(Exposure, f"{own.contract:03}", own.party)
        try:
            found = monitoring.covers(valuer, own.contract)
        except MissingInputsError as error:
            yield row("", missing=joined("\n", map(str, error.gaps)))
            continue
        for purpose, cover in found.items():
            exposure, limit = cover.exposure.value, cover.limit.value
            percent = rounded(exposure / limit * 100, 1) if limit else None
            yield row(purpose, rounded(exposure), rounded(limit), percent, str(cover.level))


def standings(tx: Tx, context: Context, portfolio: str) -> Iterator[Standing]:
    debts = overdue(tx, context, portfolio)
    for each in defaults.defaults(tx, portfolio):
        state = "cured" if each.cured_on else "written off" if each.written_off_on else "open"
        standing = Standing(
            each.folio, f"{each.contract:03}", each.party, each.kind, each.opened_on, state
        )
        standing = replace(standing, default_cause=defaults.REASONS[each.kind])
        if (state, each.kind) == ("open", "collateral"):
            standing = _with_its_calls(tx, context, each, standing)
        if (state, each.kind) == ("open", "payment"):
            debt, parts = (
                debt_of(tx, portfolio, debts.get(each.contract, [])),
                defaults.parts_of(tx, each),
            )
            advanced = total(part.owed for part in parts)
            awaited = total(part.amount for part in parts if part.received is None)
            standing = replace(
                standing,
                overdue=debt.total,
                advanced=advanced,
                awaited=awaited,
                uncovered=max(debt.for_payees - advanced - awaited, ZERO),
                to_restore=total(defaults.to_restore(tx, each).values()),
            )
        yield standing


def _with_its_calls(
    tx: Tx, context: Context, default: defaults.Default, standing: Standing
) -> Standing:
    calls = monitoring.open_calls(tx, default.portfolio, default.contract)
    lacking = total(max(call.amount - monitoring.lodged_since(tx, call), ZERO) for call in calls)
    causes = [
        say("it missed {}, due on {}", call.folio, call.due_on)
        for call in calls
        if call.due_on < context.today
    ]
    cause = joined("; ", causes or [say("its exposure passed all of its collateral")])
    return replace(standing, default_cause=cause, shortfall=lacking)


def draw_parts(tx: Tx, portfolio: str) -> Iterator[dict[str, object]]:
    for default in defaults.defaults(tx, portfolio):
        for part in defaults.parts_of(tx, default):
            yield asdict(part) | {
                "folio": f"{draws.PREFIX}{part.draw}",
                "claim": part.number,
                "party": default.party,
                "layer": str(Layer(part.layer)),
                "reference": concept_of_cover(part.number) if part.received is None else None,
            }


def collateral(valuer: Holdings, party: str | None = None) -> Iterator[dict[str, object]]:
    for each in (each for each in valuer.instruments if party in (None, each.party)):
        state = "in force" if each.is_in_force(valuer.on) else "expired"
        yield asdict(each) | {
            "folio": each.folio,
            "contract": f"{each.contract:03}",
            "issued_by": each.issuer,
            "state": state if each.balance or each.lent else "empty",
        }
