"""What a month's hourly deliveries earn, and the supplier's side of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext

from camara.config.rules import Rules
from camara.core.calendar import Month, hours_in_day
from camara.core.money import UNROUNDED, plain, rounded
from camara.settlement.charges import ENERGY, PRODUCT_PLACES, Annex, Charge, Outcome, charge
from camara.settlement.figures import Figure, figure, given
from camara.settlement.gaps import Gaps
from camara.settlement.surplus.agreements import SUPPLIER_OFFSET, Agreement, Delivery

AUCTION, BELOW_BAND, NOTIFIED, UNNOTIFIED = "auction", "below_band", "notified", "unnotified"
# The column that prices each part of an hour's energy.
PRICE_OF = {
    AUCTION: "offered_price",
    BELOW_BAND: "offered_price",
    NOTIFIED: "ctcp",
    UNNOTIFIED: "ctcp",
}
KINDS = ("ces", "cesf", "cear", "cea", "cenr", "cen")
_OTHER_CLASS = "Surplus Agreement, clause 18"


def agreement_month(
    agreement: Agreement, month: Month, deliveries: Sequence[Delivery], rules: Rules, gaps: Gaps
) -> tuple[Outcome, Outcome]:
    """The permit holder's outcome, and the supplier's, which is its opposite."""
    days = month.days & agreement.term
    deliveries = [each for each in deliveries if days.start <= each.day < days.end]
    if not agreement.sparse:
        _note_missing_hours(agreement, month, deliveries, gaps)
    with localcontext(UNROUNDED):
        charges = tuple(_charges(agreement, deliveries, rules))
        delivered = rounded(sum(each.delivered_mwh for each in deliveries), PRODUCT_PLACES[ENERGY])
    annexes = (_daily_deliveries(deliveries),) if deliveries else ()
    holder = Outcome(agreement.number, agreement.holder, charges, {ENERGY: delivered}, annexes)
    return holder, Outcome(
        agreement.number + SUPPLIER_OFFSET,
        agreement.supplier,
        tuple(map(_opposite, charges)),
        {ENERGY: -delivered},
        annexes,
    )


def parts_of(hour: Delivery, band: Decimal) -> Iterator[tuple[str, Decimal]]:
    """How an hour's energy is paid. The band includes its edges (clauses 12, 13 and 17)."""
    top = hour.scheduled_mwh * (1 + band)
    if hour.mode == UNNOTIFIED:
        yield UNNOTIFIED, hour.delivered_mwh
    elif hour.delivered_mwh < hour.scheduled_mwh * (1 - band):
        yield BELOW_BAND if hour.mode == AUCTION else UNNOTIFIED, hour.delivered_mwh
    else:
        yield hour.mode, min(hour.delivered_mwh, top)
        if hour.delivered_mwh > top:
            yield UNNOTIFIED, hour.delivered_mwh - top


def values_by_part(
    hours: Sequence[Delivery], band: Decimal
) -> tuple[dict[str, Decimal], dict[str, Decimal]]:
    """Sum each part's energy, and its value at its price."""
    energy_mwh, value = dict.fromkeys(PRICE_OF, Decimal(0)), dict.fromkeys(PRICE_OF, Decimal(0))
    with localcontext(UNROUNDED):
        for hour in hours:
            for part, mwh in parts_of(hour, band):
                energy_mwh[part] += mwh
                value[part] += mwh * getattr(hour, PRICE_OF[part])
    return energy_mwh, value


def sum_name(part: str) -> str:
    return f"Σ({part}_mwh × {PRICE_OF[part]})"


def _charges(agreement: Agreement, hours: Sequence[Delivery], rules: Rules) -> Iterator[Charge]:
    table = rules.surplus
    energy_mwh, value = values_by_part(hours, table.band)

    def line(kind: str, item: str, part: str, factor: Decimal | None = None) -> Charge:
        amount: Figure = given(sum_name(part), value[part])
        if factor is not None:
            amount = given(f"{part}_factor", factor) * amount
        section = f"Surplus Agreement, clause 21({item})"
        return charge(rules, kind, amount, section, quantity=energy_mwh[part], unit="MWh")

    yield line("ces", "a", AUCTION)
    yield line("cesf", "b", BELOW_BAND, table.below_band)
    if agreement.is_efficient(rules):
        yield line("cear", "c", NOTIFIED, table.notified.efficient)
        yield line("cenr", "e", UNNOTIFIED, table.unnotified.efficient)
        # A plant found later to be of the other class has these lines corrected to nothing.
        yield from (charge(rules, kind, figure(0), _OTHER_CLASS) for kind in ("cea", "cen"))
    else:
        yield line("cea", "d", NOTIFIED, table.notified.other)
        yield line("cen", "f", UNNOTIFIED, table.unnotified.other)
        yield from (charge(rules, kind, figure(0), _OTHER_CLASS) for kind in ("cear", "cenr"))


def _opposite(each: Charge) -> Charge:
    *earlier, last = each.steps
    steps = (-given("paid_to_holder", each.amount)).named("amount").steps
    return replace(
        each,
        amount=-each.amount,
        iva=-each.iva,
        steps=(*earlier, replace(last, name="paid_to_holder"), *steps),
    )


def _note_missing_hours(
    agreement: Agreement, month: Month, deliveries: Sequence[Delivery], gaps: Gaps
) -> None:
    known, subject = {(each.day, each.hour) for each in deliveries}, f"{agreement.number:03}"
    for day in month.days & agreement.term:
        hours = range(1, hours_in_day(agreement.system, day) + 1)
        missing = [hour for hour in hours if (day, hour) not in known]
        if len(missing) == len(hours):
            gaps.add_day("surplus_deliveries", f"agreement {subject}", day)
        elif missing:
            gaps.add_hours("surplus_deliveries", f"agreement {subject}", day, missing)


def _daily_deliveries(deliveries: Sequence[Delivery]) -> Annex:
    by_day: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for each in deliveries:
        by_day[str(each.day)][each.mode] += each.delivered_mwh
    return Annex(
        "entregas",
        "Entregas de cada día, en MWh",
        ("Día", "Por subasta", "Notificada", "No notificada"),
        tuple(
            (day, *(plain(mwh[mode]) for mode in (AUCTION, NOTIFIED, UNNOTIFIED)))
            for day, mwh in sorted(by_day.items())
        ),
    )
