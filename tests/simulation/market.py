"""A day of the daily market on which each buyer sold, and from which its debt can be recovered."""

from datetime import date
from decimal import Decimal
from functools import partial

from camara.billing.closing import close_next
from camara.folios import MARKET
from camara.risk.defaults.through_the_market import request_recovery
from camara.sandbox.book import clabe_of
from camara.settlement.periods import Period
from tests.simulation.layers import require
from tests.simulation.treasurer import Treasurer
from tests.simulation.trust import BUYERS, CONTRACTS, send_invoices

CLABE, DAY_TRADED, PAYDAY = clabe_of("012", 902), date(2020, 2, 3), date(2020, 2, 26)
_SOLD, _PAYER, _MOST_TRIES = 10_000, "G001", 4
OWED_TO_EACH = _SOLD * Decimal("1.16")


MARKETS = f"market,clabe\n{MARKET},{CLABE}"


def _charges():
    rows = [f"{key}AAA,{DAY_TRADED},0,A0101,{_SOLD}" for key in BUYERS]
    rows.append(f"{_PAYER}AAA,{DAY_TRADED},0,A0203,{-_SOLD * len(BUYERS)}")
    return "\n".join(["account,operating_day,version,code,amount", *rows])


class DailyMarket:
    def __init__(self, house, parties, mischief):
        self._house, self._parties = house, parties
        self._treasurer = Treasurer(house, None, mischief, MARKET)

    def bill_and_collect(self):
        house, context = self._house, self._house.context()
        house.load({"daily_charges": _charges()})
        house.transact(
            "close", lambda tx: close_next(tx, context, MARKET, Period.of_day(DAY_TRADED))
        )
        house.stamp()
        house.transact("invoice", partial(send_invoices, house, MARKET))
        payer = self._parties[_PAYER].as_payer
        house.bank.deposit(CLABE, OWED_TO_EACH * len(BUYERS), "PAGO", **payer)

    def pay(self, defaulters):
        """Divert what those parties are owed, and check by the bank's books who got each sum."""
        house, expected = self._house, {key: self._parties[key].clabe for key in BUYERS}
        for trust, party in defaulters:
            if (
                trust.layers.debt[party] > OWED_TO_EACH
                and expected[party] == self._parties[party].clabe
            ):
                asked = trust.name, CONTRACTS[party], "Cláusula 20"
                trust.agree("recover", lambda *by, asked=asked: request_recovery(*by, *asked))
                house.note("a recovery through the market", party)
                trust.layers.paid(party, OWED_TO_EACH)
                expected[party] = trust.clabe
        for _ in range(_MOST_TRIES):
            self._treasurer.work()
        paid = [
            (n.concept[8:12], n.payee_clabe, n.amount)
            for n in house.bank.payments()
            if n.payer_clabe == CLABE
        ]
        require(
            "paid by the market",
            sorted(paid),
            sorted((*each, OWED_TO_EACH) for each in expected.items()),
        )
