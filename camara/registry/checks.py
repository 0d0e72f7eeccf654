"""What must hold between rows and tables. Each check's docstring is its rule."""

from camara.core.calendar import DAY, anniversary, hours_in_day
from camara.core.messages import joined, say
from camara.integrations.tables import SPECS
from camara.integrations.tables.specs import FORCE_MAJEURE
from camara.registry.cel_transfers import cels_by_year
from camara.registry.change_checks import CHANGE_CHECKS
from camara.registry.contracts import ACCOUNT_TABLES, accounts_in_use, find_portfolio
from camara.registry.staging import Check, Staging
from camara.registry.versions import as_of, latest
from camara.settlement.long_term.obligations import cel_years

_SAME_CONTRACT = "c.portfolio = s.portfolio AND c.contract = s.contract"
_CONTRACT_TABLES = ("seller_contracts", "buyer_contracts")
_OF_ANY_CONTRACT = ("contract_details",)


def references_are_known(staging: Staging) -> None:
    """A row names only portfolios, parties and contracts that are loaded."""
    known_portfolio = "s.portfolio IN (SELECT portfolio FROM portfolios)"
    for spec in SPECS:
        columns = {column.name for column in spec.columns}
        if "portfolio" in columns:
            problem = say("expected a portfolio that is in the portfolios table")
            staging.forbid(spec.name, "portfolio", f"NOT {known_portfolio}", problem)
        if "party" in columns:
            unknown = "s.party NOT IN (SELECT key FROM parties)"
            staging.forbid(
                spec.name, "party", unknown, say("expected a key from the parties table")
            )
        if "contract" in columns and spec.name not in _CONTRACT_TABLES:
            tables = _CONTRACT_TABLES if spec.name in _OF_ANY_CONTRACT else _CONTRACT_TABLES[:1]
            unknown = " AND ".join(
                f"NOT EXISTS (SELECT FROM {table} c WHERE {_SAME_CONTRACT})" for table in tables
            )
            problem = say(
                "expected a contract of that portfolio in the {} table", joined(" or ", tables)
            )
            staging.forbid(spec.name, "contract", f"{known_portfolio} AND {unknown}", problem)


def generators_sell_and_others_buy(staging: Staging) -> None:
    """A seller is of kind GEN, and a buyer is not."""
    for table, wrong, problem in (
        ("seller_contracts", "<>", say("a seller must be a party of kind GEN")),
        ("buyer_contracts", "=", say("a buyer cannot be a party of kind GEN")),
    ):
        misfits = f"SELECT key FROM {latest('parties')} p WHERE kind {wrong} 'GEN'"
        staging.forbid(table, "party", f"s.party IN ({misfits})", problem)
        holders = f"SELECT party FROM {latest(table)} c WHERE version <= :before"
        staging.forbid(
            "parties",
            "kind",
            f"s.kind {wrong} 'GEN' AND s.key IN ({holders})",
            say("this party is in {!t}, and {!t}", table, problem),
        )


def a_contract_number_is_used_once(staging: Staging) -> None:
    """Buyers and sellers share one series of numbers, and a number has one party."""
    for table, other in (_CONTRACT_TABLES, _CONTRACT_TABLES[::-1]):
        taken = f"EXISTS (SELECT FROM {other} c WHERE {_SAME_CONTRACT})"
        staging.forbid(table, "contract", taken, say("that number is also in {!t}", other))
    staging.forbid(
        "buyer_contracts",
        "party",
        f"EXISTS (SELECT FROM {latest('buyer_contracts')} c "
        f"WHERE {_SAME_CONTRACT} AND c.party <> s.party)",
        say("another row gives this contract to another party"),
    )


def a_seller_sells_something(staging: Staging) -> None:
    """The price is shared among the products, so there must be one."""
    nothing = "capacity_mw + energy_mwh + cels = 0"
    problem = say("expected some capacity, energy or CELs")
    staging.forbid("seller_contracts", "energy_mwh", nothing, problem)


def shares_change_with_the_month(staging: Staging) -> None:
    """A fee rate, a buyer's reference value and a seller's terms hold for whole months."""
    mid_month = "extract(day FROM valid_from) <> 1"
    for table in ("portfolios", "buyer_contracts", "seller_changes"):
        staging.forbid(table, "valid_from", mid_month, say("expected the first day of a month"))


def only_a_portfolios_fee_has_dates(staging: Staging) -> None:
    """A dated row repeats the rest, or its date would seem to hold for that too."""
    own = "p WHERE p.portfolio = s.portfolio"
    for column in ("clabe", "base_fix", "base_us_ppi", "base_inpp"):
        undated = f"SELECT {column} FROM staged_portfolios {own} AND valid_from IS NULL"
        stored = f"SELECT {column} FROM portfolios {own} AND version <= :before"
        first = f"SELECT {column} FROM staged_portfolios {own} ORDER BY version, file_row LIMIT 1"
        staging.forbid(
            "portfolios",
            column,
            f"s.{column} <> coalesce(({undated}), ({stored} ORDER BY version DESC LIMIT 1), "
            f"({first}))",
            say("valid_from dates only the fee_rate: correct this in a row with no valid_from"),
        )


def each_portfolio_has_its_own_account(staging: Staging) -> None:
    """No money crosses portfolios, so no two share a trust account."""
    for table, name in ACCOUNT_TABLES.items():
        others = f"SELECT clabe FROM {accounts_in_use()} p WHERE p.portfolio <> s.{name}"
        staging.forbid(
            table, "clabe", f"s.clabe IN ({others})", say("that account is another portfolio's")
        )


def a_new_account_is_verified_anew(staging: Staging) -> None:
    """The date on which a party's old account was verified says nothing of a new one."""
    staging.forbid(
        "parties",
        "accounts_verified_on",
        f"EXISTS (SELECT FROM {as_of('parties', 'before')} p WHERE p.key = s.key "
        "AND p.clabe <> s.clabe AND p.accounts_verified_on >= s.accounts_verified_on) "
        "AND s.key NOT IN (SELECT party FROM account_change)",
        say("the CLABE has changed, so expected a later date, or none"),
    )


# `excused` is the days of force majeure up to each extension, which do not count toward the limit.
_EXTENSIONS = f"""
SELECT s.version, s.file_row, new_cod AS value, offered_cod, (
    SELECT coalesce(sum(days), 0) FROM (
        SELECT authority, new_cod,
               new_cod - lag(new_cod, 1, offered_cod) OVER (ORDER BY new_cod) AS days
        FROM {latest("cod_extensions")} e WHERE (portfolio, contract) = (s.portfolio, s.contract)
    ) e WHERE e.authority = '{FORCE_MAJEURE}' AND e.new_cod <= s.new_cod AND days > 0
) AS excused FROM staged_cod_extensions s JOIN {latest("seller_contracts")} c ON {_SAME_CONTRACT}
"""


def a_cod_moves_within_the_limit(staging: Staging) -> None:
    """An authority's delay moves the offered COD later, by so many years at most (Manual 4.4.3)."""
    years = staging.context.rules.terms.max_authority_delay_years
    if "cod_extensions" in staging.tables:
        for row in staging.tx.rows(_EXTENSIONS):
            last = anniversary(row.offered_cod, years) + DAY * row.excused
            if not row.offered_cod <= row.value <= last:
                staging.refuse(
                    row, "new_cod", say("expected a date from {} to {}", row.offered_cod, last)
                )


def critical_hours_are_distinct_hours_of_their_year(staging: Staging) -> None:
    """Each counts once toward the capacity of a partial year."""
    other_year = "extract(year FROM date) <> year"
    staging.forbid("critical_hours", "date", other_year, say("expected a date in the row's year"))
    twin = "(c.system, c.date, c.hour) = (s.system, s.date, s.hour) AND c.rank <> s.rank"
    repeated = f"EXISTS (SELECT FROM {latest('critical_hours')} c WHERE {twin})"
    staging.forbid("critical_hours", "hour", repeated, say("that hour also has another rank"))


def hours_exist_on_their_day(staging: Staging) -> None:
    """A day has 24 hours, or 23 or 25 when the clocks of its system change."""
    sellers = latest("seller_contracts")
    for table, same in (("meter", _SAME_CONTRACT), ("prices", "c.node = s.node")):
        if table not in staging.tables:
            continue
        late_hours = f"staged_{table} s JOIN {sellers} c ON {same} WHERE hour > 23"
        for system, day, hour in staging.tx.rows(
            f"SELECT DISTINCT system, date, hour FROM {late_hours} ORDER BY 2, 3"
        ):
            if hour > (last := hours_in_day(system, day)):
                for row in staging.offenders(
                    f"SELECT DISTINCT s.version, s.file_row, hour AS value FROM {late_hours} "
                    "AND (system, date, hour) = (:system, :day, :hour)",
                    system=system,
                    day=day,
                    hour=hour,
                ):
                    staging.refuse(
                        row, "hour", say("{!t} has hours 1 to {} in {}", day, last, system)
                    )


def cels_are_declared_in_time(staging: Staging) -> None:
    """Only January's first days may deliver for the year before (Auction Manual 4.9.4(a))."""
    days = staging.context.rules.deferral.cel_declaration_days
    staging.forbid(
        "cel_transfers",
        "year",
        "year NOT IN (extract(year FROM date), extract(year FROM date - CAST(:days AS int)))",
        say("expected the year of its date or, up to January {}, the year before", days),
        days=days,
    )


def no_more_cels_than_are_owed(staging: Staging) -> None:
    """A year's transfers may not pass its obligation and what was deferred (Manual 4.9.4)."""
    if "cel_transfers" not in staging.tables:
        return
    lasts = staging.tx.rows(
        "SELECT DISTINCT ON (portfolio, contract) portfolio, contract FROM staged_cel_transfers"
    )
    for name in sorted({row.portfolio for row in lasts}):
        portfolio, delivered = find_portfolio(staging.tx, name), cels_by_year(staging.tx, name)
        for seller in portfolio.sellers if portfolio else ():
            if (name, seller.contract) not in lasts:
                continue
            transfers = delivered[seller.contract]
            years = cel_years(seller, staging.context.rules, transfers, max(transfers))
            for year, result in years.items():
                if result.excess and year >= seller.begins.year:
                    problem = say(
                        "this brings the transfers of contract {:03} in {} to {:,} CELs, and only "
                        "{:,} are owed",
                        seller.contract,
                        year,
                        result.delivered,
                        result.owed,
                    )
                    _refuse_last_transfer(staging, name, seller.contract, year, problem)


def _refuse_last_transfer(
    staging: Staging, portfolio: str, contract: int, year: int, problem: str
) -> None:
    for row in staging.tx.rows(
        "SELECT version, file_row, cels AS value FROM staged_cel_transfers "
        "WHERE (portfolio, contract) = (:portfolio, :contract) "
        "AND coalesce(year, extract(year FROM date)) <= :year "
        "ORDER BY date DESC, file_row DESC LIMIT 1",
        portfolio=portfolio,
        contract=contract,
        year=year,
    ):
        staging.refuse(row, "cels", problem)


CHECKS: list[Check] = [
    references_are_known,
    generators_sell_and_others_buy,
    a_contract_number_is_used_once,
    a_seller_sells_something,
    shares_change_with_the_month,
    only_a_portfolios_fee_has_dates,
    each_portfolio_has_its_own_account,
    a_new_account_is_verified_anew,
    a_cod_moves_within_the_limit,
    critical_hours_are_distinct_hours_of_their_year,
    hours_exist_on_their_day,
    *CHANGE_CHECKS,
    cels_are_declared_in_time,
    no_more_cels_than_are_owed,
]
