"""The hours of a long-term contract's plant."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal, localcontext
from functools import cached_property
from types import MappingProxyType

from camara.audit.workings.metering import HourlySum, When
from camara.core.calendar import Month
from camara.core.money import UNROUNDED, total
from camara.integrations.tables.specs import spec_named
from camara.registry.market_data import MarketData
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.facts import Facts
from camara.settlement.long_term.monthly import seller_month
from camara.settlement.long_term.output import PlantHours, factor_of, output
from camara.settlement.long_term.pricing import Pricing
from camara.settlement.periods import Period


class PlantMetering:
    table, reading = spec_named("meter"), "mwh"
    # Auction Manual 4.7.1.
    derived: Mapping[str, str] = MappingProxyType(
        {"produced_mwh": "IF({price}<0,0,{mwh}*{output_share})"}
    )

    def __init__(
        self, portfolio: str, pricing: Pricing, market: MarketData, period: Period
    ) -> None:
        self._portfolio, self._pricing, self._market = portfolio, pricing, market
        seller, self._month = pricing.seller, period.last_month
        self._term = period.days & seller.term(pricing.rules)
        months = Month.of(period.days.start).through(period.last_month)
        self._read = {month: next(market.plant_hours([seller], month)) for month in months}

    @cached_property
    def hours(self) -> dict[When, Mapping[str, object]]:
        """A day on which the plant was late has only its prices."""
        seller, found = self._pricing.seller, dict[When, Mapping[str, object]]()
        for day, prices in sorted(self._market.prices(seller.node, self._term).items()):
            read = self._read[Month.of(day)]
            for hour, price in sorted(prices.items()):
                found[day, hour] = {
                    "portfolio": self._portfolio,
                    "contract": seller.contract,
                    "date": day,
                    "hour": hour,
                    "mwh": read.mwh.get(day, {}).get(hour),
                    "avoided_mwh": read.avoided_mwh.get(day, {}).get(hour),
                    "output_share": seller.on(day.replace(day=1)).output_share,
                    "price": price,
                    "factor": factor_of(read, hour),
                }
        return found

    @cached_property
    def sums(self) -> dict[str, HourlySum]:
        seller = self._pricing.seller
        months = [
            output(seller.on(month.first_day), read, month.days & seller.operating & self._term)
            for month, read in self._read.items()
        ]
        with localcontext(UNROUNDED):
            prices = total(Decimal(str(each["price"])) for each in self.hours.values())
            return {
                "produced_mwh": HourlySum(
                    "SUM({produced_mwh})", total(n.produced_mwh for n in months)
                ),
                "avoided_mwh": HourlySum(
                    "SUMPRODUCT({avoided_mwh},{output_share})", total(n.avoided_mwh for n in months)
                ),
                "Σ produced_mwh × price": HourlySum(
                    "SUMPRODUCT({produced_mwh},{price})", total(n.at_prices for n in months)
                ),
                "Σ produced_mwh × hourly_factor": HourlySum(
                    "SUMPRODUCT({produced_mwh},{factor})", total(n.at_factors for n in months)
                ),
                "Σ price": HourlySum("SUM({price})", prices),
            }

    def earned(self, readings: Mapping[When, Decimal]) -> Decimal:
        mwh: dict[date, dict[int, Decimal]] = defaultdict(dict)
        for (day, hour), reading in readings.items():
            mwh[day][hour] = reading
        hours: PlantHours = replace(self._read[self._month], mwh=mwh, avoided_mwh={})
        settled = seller_month(self._pricing, self._month, hours, {}, Facts(), Gaps())
        return total(each.amount for each in settled.charges)
