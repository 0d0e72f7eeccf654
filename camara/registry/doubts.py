"""Inputs that are valid, and so are loaded, but that are more likely wrong than right."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from hashlib import sha256

from camara.config.rules import Rules
from camara.context import Context
from camara.core.calendar import Month
from camara.core.messages import counted, say
from camara.core.money import exact, plain, rounded
from camara.db.database import Tx, as_json
from camara.registry.versions import latest
from camara.settlement.gaps import DoubtfulInput
from camara.settlement.long_term.contracts import Portfolio, Seller

_KEY_LENGTH = 8
_READINGS = """
SELECT contract, month, count(DISTINCT date) AS days, max(mwh + avoided_mwh) AS highest,
       max(version) AS version, count(*) FILTER (WHERE too_high) AS too_high,
       (array_agg(date ORDER BY mwh + avoided_mwh DESC, date, hour))[1] AS day,
       (array_agg(hour ORDER BY mwh + avoided_mwh DESC, date, hour))[1] AS hour,
       coalesce(max(version) FILTER (WHERE too_high), 0) AS too_high_in
FROM unnest(CAST(:contracts AS smallint[]), CAST(:limits AS numeric[])) AS plant (contract, most),
     unnest(CAST(:months AS date[])) AS month,
LATERAL (
    SELECT DISTINCT ON (date, hour) date, hour, mwh, avoided_mwh, version,
           mwh + avoided_mwh > most AS too_high
    FROM meter WHERE portfolio = :portfolio AND contract = plant.contract
    AND date >= month AND date < CAST(month + interval '1 month' AS date)
    ORDER BY date, hour, version DESC
) reading GROUP BY 1, 2 HAVING bool_or(too_high) OR max(mwh + avoided_mwh) = 0 ORDER BY 2, 1
"""
_ZERO_PRICES = """
SELECT node, month, max(version) AS version
FROM unnest(CAST(:nodes AS text[]), CAST(:months AS date[])) AS changed (node, month), LATERAL (
    SELECT DISTINCT ON (date, hour) date, price, version FROM prices
    WHERE market = 'MTR' AND node = changed.node
    AND date >= month AND date < CAST(month + interval '1 month' AS date)
    ORDER BY date, hour, version DESC
) hour GROUP BY 1, 2
HAVING bool_and(price = 0)
AND count(DISTINCT date) = CAST(month + interval '1 month' AS date) - month
ORDER BY 2, 1
"""
_JUMPS = f"""
SELECT * FROM (
    SELECT series, date, value, lag(value) OVER in_order AS before,
           greatest(version, lag(version) OVER in_order) AS version
    FROM {latest("indices")} i WHERE series = ANY(:series) AND date >= :start
    WINDOW in_order AS (PARTITION BY series ORDER BY date)
) steps WHERE abs(value - before) > abs(before) * :jump ORDER BY date, series
"""


@dataclass(frozen=True, slots=True)
class Unbilled:
    """The inputs that no close has used: from a day on, or loaded after a version."""

    start: date
    after_version: int
    # Nothing before this day is ever billed.
    earliest: date

    def has(self, day: date, version: int) -> bool:
        return day >= self.start or (day >= self.earliest and version > self.after_version)


@dataclass(frozen=True, slots=True)
class _PlantMonth:
    contract: int
    month: date
    days: int
    highest: Decimal
    version: int
    # How many hours are above the limit.
    too_high: int
    # When the highest was.
    day: date
    hour: int
    # The last version that brought one of those above the limit.
    too_high_in: int


def doubt(table: str, subject: str, day: date, problem: str, *facts: object) -> DoubtfulInput:
    """Name a doubt by its facts, so that a confirmation holds for those alone."""
    key = sha256(as_json([table, subject, day, *facts]).encode()).hexdigest()[:_KEY_LENGTH]
    return DoubtfulInput(key.upper(), table, subject, day, problem)


def doubtful_readings(
    tx: Tx, rules: Rules, portfolio: Portfolio, unbilled: Unbilled
) -> Iterator[DoubtfulInput]:
    sellers = {each.contract: each for each in portfolio.sellers if each.is_metered}
    months = {month for _, month in _changed(tx, "meter", portfolio.name, unbilled)}
    if not (sellers and months):
        return
    sql = f"SELECT contract, plant_mw FROM {latest('contract_details')} d WHERE portfolio = :p"
    capacities: dict[int, Decimal | None] = dict(map(tuple, tx.rows(sql, p=portfolio.name)))
    limits = [_most_in_an_hour(rules, each, capacities.get(n)) for n, each in sellers.items()]
    asked = {"contracts": list(sellers), "limits": limits, "months": list(months)}
    for row in tx.all(_PlantMonth, _READINGS, portfolio=portfolio.name, **asked):
        seller, month = sellers[row.contract], Month.of(row.month)
        contract, operating = f"{row.contract:03}", month.days & seller.operating
        if row.too_high and unbilled.has(row.month, row.too_high_in):
            problem = _too_high(row, seller, capacities.get(row.contract))
            facts = portfolio.name, row.too_high, row.too_high_in
            yield doubt("meter", contract, row.day, problem, *facts)
        is_idle = not row.highest and 0 < len(operating) <= row.days
        if is_idle and unbilled.has(row.month, row.version):
            problem = say("Every reading of contract {} in {} is zero.", contract, month)
            yield doubt("meter", contract, row.month, problem, portfolio.name)


def doubtful_prices(tx: Tx, portfolio: Portfolio, unbilled: Unbilled) -> Iterator[DoubtfulInput]:
    nodes = {f"MTR {each.node}": each.node for each in portfolio.sellers}
    changed = [
        each for each in _changed(tx, "prices", portfolio.name, unbilled) if each[0] in nodes
    ]
    asked = {"nodes": [nodes[name] for name, _ in changed], "months": [day for _, day in changed]}
    for row in tx.rows(_ZERO_PRICES, **asked) if changed else ():
        problem = say("Every price of the node {} in {} is zero.", row.node, Month.of(row.month))
        yield doubt("prices", row.node, row.month, problem)


def doubtful_indices(
    tx: Tx, series: Collection[str], jump: Decimal, unbilled: Unbilled
) -> Iterator[DoubtfulInput]:
    """Compare each value with the one before it, which for a monthly index is a month old."""
    months = [month for name, month in _changed(tx, "indices", "", unbilled) if name in series]
    if not months:
        return
    start = (Month.of(min(months)) - 1).first_day
    for row in tx.rows(_JUMPS, series=list(series), start=start, jump=jump):
        if unbilled.has(row.date, row.version):
            values = plain(row.before), plain(row.value)
            problem = say("{} jumps from {} to {} on {}.", row.series, *values, row.date)
            yield doubt("indices", row.series, row.date, problem, *values)


def with_confirmations(tx: Tx, found: Iterable[DoubtfulInput]) -> list[DoubtfulInput]:
    doubts = {each.doubt: each for each in found}
    sql = "SELECT doubt, confirmed_by, reason FROM confirmed_input WHERE doubt = ANY(:keys)"
    for key, user, reason in tx.rows(sql, keys=list(doubts)) if doubts else ():
        doubts[key] = replace(doubts[key], confirmed_by=user, reason=reason)
    return list(doubts.values())


def add_confirmation(tx: Tx, context: Context, key: str, reason: str) -> bool:
    sql = "INSERT INTO confirmed_input VALUES (:key, :reason, :user, :today) ON CONFLICT DO NOTHING"
    return bool(tx.run(sql, key=key, reason=reason, user=context.actor, today=context.today))


def remove_confirmation(tx: Tx, key: str) -> bool:
    return bool(tx.run("DELETE FROM confirmed_input WHERE doubt = :key", key=key))


def _changed(tx: Tx, table: str, portfolio: str, unbilled: Unbilled) -> list[tuple[str, date]]:
    """Return each subject and month of a table that has unbilled rows."""
    rows = tx.rows(
        "SELECT DISTINCT subject, month FROM input_change WHERE table_name = :table "
        "AND coalesce(portfolio, :portfolio) = :portfolio AND month >= :earliest "
        "AND (month >= :start OR version > :after_version)",
        table=table,
        portfolio=portfolio,
        **asdict(unbilled),
    )
    return [(row.subject, row.month) for row in rows]


def _most_in_an_hour(rules: Rules, seller: Seller, plant_mw: Decimal | None) -> Decimal:
    if plant_mw:
        return plant_mw * (1 + rules.doubts.above_capacity)
    return _mean_hour_mwh(seller) * rules.doubts.times_mean_output


def _mean_hour_mwh(seller: Seller) -> Decimal:
    """Return what the whole plant must make in a mean hour, under the largest of its terms."""
    terms = [seller.terms, *(each for _, each in seller.amendments)]
    yearly = max(exact(n.quantities.energy_mwh) / exact(n.output_share) for n in terms)
    return rounded(yearly / (365 * 24), 3)


def _too_high(row: _PlantMonth, seller: Seller, plant_mw: Decimal | None) -> str:
    reading = say(
        "Contract {:03} reads {:,f} MWh on {}, hour {}",
        seller.contract,
        row.highest,
        row.day,
        row.hour,
    )
    against = say("its contract comes to {:,f} MWh in a mean hour", _mean_hour_mwh(seller))
    if plant_mw:
        against = say("its plant has {:,f} MW", plant_mw)
    hours = counted(row.too_high, "hour")
    return say(
        "{!t}, though {!t}. Too high in that month: {}. Is it in kWh?", reading, against, hours
    )
