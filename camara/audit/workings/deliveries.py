"""The hours of a surplus-energy agreement."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from decimal import Decimal
from functools import cached_property
from types import MappingProxyType

from camara.audit.workings.metering import HourlySum, When
from camara.config.rules import Rules
from camara.core.calendar import Month
from camara.core.money import total
from camara.integrations.tables.specs import spec_named
from camara.settlement.gaps import Gaps
from camara.settlement.surplus.agreements import Agreement, Delivery
from camara.settlement.surplus.monthly import PRICE_OF, agreement_month, sum_name, values_by_part


class AgreementMetering:
    table, reading = spec_named("surplus_deliveries"), "delivered_mwh"
    # Clauses 12, 13 and 17. The edges are rounded, as a spreadsheet's products are not exact.
    derived: Mapping[str, str] = MappingProxyType(
        {
            "band_from": "ROUND({scheduled_mwh}*(1-{band}),10)",
            "band_to": "ROUND({scheduled_mwh}*(1+{band}),10)",
            "in_band_mwh": "IF({delivered_mwh}<{band_from},0,MIN({delivered_mwh},{band_to}))",
            "auction_mwh": 'IF({mode}="auction",{in_band_mwh},0)',
            "notified_mwh": 'IF({mode}="notified",{in_band_mwh},0)',
            "short_mwh": "IF({delivered_mwh}<{band_from},{delivered_mwh},0)",
            "below_band_mwh": 'IF({mode}="auction",{short_mwh},0)',
            "unnotified_mwh": "{delivered_mwh}-{auction_mwh}-{notified_mwh}-{below_band_mwh}",
        }
    )

    def __init__(
        self, agreement: Agreement, deliveries: Sequence[Delivery], month: Month, rules: Rules
    ) -> None:
        self._agreement, self._month, self._rules = agreement, month, rules
        self._delivered = {(n.day, n.hour): n for n in deliveries if n.day in agreement.term}

    @cached_property
    def hours(self) -> dict[When, Mapping[str, object]]:
        return {
            when: {"agreement": self._agreement.number, "date": each.day}
            | {name: value for name, value in asdict(each).items() if name != "day"}
            | {"band": self._rules.surplus.band}
            for when, each in sorted(self._delivered.items())
        }

    @cached_property
    def sums(self) -> dict[str, HourlySum]:
        _, values = values_by_part(list(self._delivered.values()), self._rules.surplus.band)
        return {
            sum_name(part): HourlySum(f"SUMPRODUCT({{{part}_mwh}},{{{price}}})", values[part])
            for part, price in PRICE_OF.items()
        }

    def earned(self, readings: Mapping[When, Decimal]) -> Decimal:
        hours = [
            replace(self._delivered[when], delivered_mwh=mwh) for when, mwh in readings.items()
        ]
        sparse = replace(self._agreement, sparse=True)
        holder, _ = agreement_month(sparse, self._month, hours, self._rules, Gaps())
        return total(each.amount for each in holder.charges)
