"""What another system really billed, standing in place of our calculation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from camara.config.rules import Rules
from camara.settlement.charges import Charge, Outcome, charge, iva_on
from camara.settlement.figures import given
from camara.settlement.long_term.facts import Facts

_INTEREST = "late_interest"


@dataclass(frozen=True, slots=True)
class StandIn:
    """A line's billed amount. With no `iva`, that is by the rules."""

    amount: Decimal
    iva: Decimal | None
    # It gives way once our amount is neither this nor its own. With none, it always stands.
    while_ours_is: Decimal | None = None

    def holds_against(self, ours: Charge) -> bool:
        return self.while_ours_is is None or ours.amount in (self.while_ours_is, self.amount)


# By contract and code.
StandIns = Mapping[tuple[int, str], StandIn]


def sellers_as_billed(
    sellers: Sequence[Outcome], billed: StandIns, rules: Rules, *, annual: bool
) -> list[Outcome]:
    """Put in the billed amounts. A month leaves them to its year, whose true-ups start there."""
    found = [_as_billed(each, billed, rules) for each in sellers]
    return found if annual or not billed else list(map(_with_what_was_paid, found))


def buyers_as_billed(buyers: Sequence[Outcome], billed: StandIns, rules: Rules) -> list[Outcome]:
    """Put in the billed amounts. A code gives way for all buyers at once, so that it still nets."""
    changed = {
        ours.code
        for buyer in buyers
        for ours in buyer.charges
        if (line := billed.get((buyer.contract, ours.code))) and not line.holds_against(ours)
    }
    standing = {key: line for key, line in billed.items() if key[1] not in changed}
    return [_as_billed(each, standing, rules) for each in buyers]


def with_billed_interest(outcome: Outcome, billed: StandIns, rules: Rules) -> Outcome:
    """Add the late interest that was billed. History has none of its own to compare it with."""
    line = billed.get((outcome.contract, rules.charges[_INTEREST].code))
    if line is None:
        return outcome
    amount, section = given("as_billed", line.amount), "Billing Manual 5.3.1(d)"
    interest = charge(rules, _INTEREST, amount, section, against="reserve")
    interest = interest if line.iva is None else replace(interest, iva=line.iva)
    return replace(outcome, charges=(*outcome.charges, interest))


def _as_billed(outcome: Outcome, billed: StandIns, rules: Rules) -> Outcome:
    charges, calculated = [], {}
    for ours in outcome.charges:
        line = billed.get((outcome.contract, ours.code))
        if line and line.holds_against(ours):
            calculated[ours.code] = ours.amount
        charges.append(
            _in_place_of(ours, line, rules) if line and ours.code in calculated else ours
        )
    return replace(outcome, charges=tuple(charges), calculated=calculated)


def _in_place_of(ours: Charge, line: StandIn, rules: Rules) -> Charge:
    iva = line.iva
    if iva is None:
        iva = iva_on(line.amount, rules) if rules.charges[ours.kind].taxed else ours.iva
    if line.amount == ours.amount:
        return replace(ours, iva=iva)
    *steps, last = ours.steps
    billed = given("as_billed", line.amount).named("amount").steps
    return replace(
        ours, amount=line.amount, iva=iva, steps=(*steps, replace(last, name="calculated"), *billed)
    )


def _with_what_was_paid(month: Outcome) -> Outcome:
    facts = Facts.summed([month.facts])
    paid = replace(facts, energy_paid=month.amount("energy"), cels_paid=month.amount("cels"))
    return replace(month, facts=paid.written())
