"""Each day's valuation, and the warnings, calls and defaults that follow (Guide 5.6 and 6.7)."""

from contextlib import suppress
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal

from camara.context import Context
from camara.core.calendar import DAY, BankCalendar
from camara.core.messages import say
from camara.core.money import plain, rounded
from camara.db.database import Tx, as_json, columns, matching
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.payments.earmarks import concept_of_deposit
from camara.registry.contracts import find_portfolio, trust_accounts
from camara.registry.versions import current_version, hold_inputs
from camara.risk.collateral.arithmetic import exposure as formulas
from camara.risk.collateral.arithmetic.exposure import Level
from camara.risk.collateral.holders import holders
from camara.risk.collateral.holdings import Holdings
from camara.risk.collateral.instruments import Instrument, Purpose, instruments
from camara.risk.collateral.valuing import Valuer
from camara.risk.defaults import defaults
from camara.settlement.figures import Figure, greatest, to_centavos
from camara.settlement.gaps import Gap, MissingInputsError
from camara.settlement.long_term.contracts import Buyer, Seller

PREFIX = "LLAMADA-"
_NAMES = {
    "guarantee": say("performance guarantee"),
    "reserve": say("contribution to the reserve fund"),
}


@dataclass(frozen=True, slots=True)
class Cover:
    """An exposure against what is held for it."""

    exposure: Figure
    limit: Figure
    level: Level


@dataclass(frozen=True, slots=True)
class CollateralCall:
    portfolio: str
    number: int
    contract: int
    party: str
    purpose: Purpose
    made_on: date
    due_on: date
    amount: Decimal
    lodged_before: Decimal
    met_on: date | None

    @property
    def folio(self) -> str:
        return f"{PREFIX}{self.number}"


@dataclass(frozen=True, slots=True)
class Valuation:
    day: date
    exposure: Decimal
    credit_limit: Decimal
    charge: Decimal
    contribution: Decimal


def covers(valuer: Valuer, contract: int) -> dict[Purpose, Cover]:
    rules = valuer.rules.exposure
    if not valuer.is_exposed(contract):
        return {}
    pairs: dict[Purpose, tuple[Figure, Figure]] = {
        "guarantee": (
            formulas.with_haircut(valuer.exposure(contract), rules),
            valuer.credit_limit(contract),
        ),
        "reserve": (
            valuer.capital_charge(contract),
            valuer.held(contract, "reserve", at_todays_rate=True),
        ),
    }
    return {
        p: Cover(e, limit, formulas.level(e.value, limit.value, rules))
        for p, (e, limit) in pairs.items()
    }


def monitor(tx: Tx, context: Context, portfolio: str) -> list[str]:
    """Returns why any contract could not be valued. The others are valued all the same."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    if (contracts := find_portfolio(tx, portfolio)) is None:
        return []
    valuer, problems = Valuer(tx, context, contracts, context.today), []
    for own in holders(valuer.portfolio):
        try:
            with tx.attempt():
                _watch(valuer, own)
        except MissingInputsError as error:
            problems.append(str(error))
    return list(dict.fromkeys(problems))


def unvalued(tx: Tx, context: Context, portfolio: str) -> list[Gap]:
    """Return the inputs that today's valuation lacks, if the portfolio holds any collateral."""
    is_watched = context.calendar.is_business_day(context.today) and instruments(tx, portfolio)
    if not is_watched or (contracts := find_portfolio(tx, portfolio)) is None:
        return []
    valuer, gaps = Valuer(tx, context, contracts, context.today), list[Gap]()
    sql = "SELECT contract FROM valuation WHERE (portfolio, day) = (:p, :today)"
    valued = tx.column(sql, p=portfolio, today=context.today)
    for own in (each for each in holders(contracts) if each.contract not in valued):
        try:
            covers(valuer, own.contract)
        except MissingInputsError as error:
            gaps += error.gaps
    return list(dict.fromkeys(gaps))


def calls(tx: Tx, portfolio: str, party: str | None = None) -> list[CollateralCall]:
    chosen = {"portfolio": portfolio, "party": party}
    sql = f"SELECT {columns(CollateralCall)} FROM collateral_call WHERE {matching(**chosen)}"
    return tx.all(CollateralCall, f"{sql} ORDER BY number", **chosen)


def open_calls(tx: Tx, portfolio: str, contract: int | None = None) -> list[CollateralCall]:
    return [n for n in calls(tx, portfolio) if not n.met_on and contract in (None, n.contract)]


def history(tx: Tx, portfolio: str, contract: int, since: date) -> list[Valuation]:
    return tx.all(
        Valuation,
        f"SELECT {columns(Valuation)} FROM valuation "
        "WHERE (portfolio, contract) = (:p, :contract) AND day >= :since ORDER BY day",
        p=portfolio,
        contract=contract,
        since=since,
    )


def warn_of_expiries(valuer: Holdings) -> None:
    tx, today, name = valuer.tx, valuer.on, valuer.name
    for each in (each for each in valuer.instruments if each.expires_on and each.balance):
        left = ((each.expires_on or today) - today).days
        if passed := [
            days for days in valuer.rules.collateral.expiry_notice_days if 0 <= left <= days
        ]:
            key = f"{name}:expiry:{each.folio}:{min(passed)}"
            raise_notice(
                tx,
                today,
                key,
                say("{} of {} expires on {}", each.folio, each.party, each.expires_on),
            )
            subject = say("Your {} of {} expires on {}", each.folio, name, each.expires_on)
            body = say("From the next day it does not count as collateral. Renew it before then.")
            raise_notice(tx, today, f"{key}:party", subject, body, party=each.party)


def _watch(valuer: Valuer, own: Seller | Buyer) -> None:
    tx, context, portfolio, contract = (
        valuer.tx,
        valuer.context,
        valuer.portfolio.name,
        own.contract,
    )
    found = covers(valuer, contract)
    if found:
        figures = [rounded(f.value) for each in found.values() for f in (each.exposure, each.limit)]
        tx.run(
            "INSERT INTO valuation VALUES (:p, :contract, :day, :e, :limit, :charge, "
            ":held) ON CONFLICT DO NOTHING",
            p=portfolio,
            contract=contract,
            day=valuer.on,
            **dict(zip(("e", "limit", "charge", "held"), figures, strict=True)),
        )
    _call(valuer, own, "guarantee", found.get("guarantee"))
    _call(valuer, own, "reserve", found.get("reserve"))
    # Whoever has never lodged anything is first called, like anyone else who is short.
    has_lodged = {
        each.purpose
        for each in valuer.instruments
        if each.contract == contract
        if each.kind != "deposit" or each.balance or _lodged(tx, portfolio, contract, each.purpose)
    }
    beyond = any(each.level == Level.DEFAULT and p in has_lodged for p, each in found.items())
    if beyond or defaults.missed_call(tx, portfolio, contract, valuer.on):
        defaults.declare(tx, context, portfolio, contract, own.party, "collateral")
    elif not open_calls(tx, portfolio, contract) and (
        default := defaults.open_default(tx, portfolio, contract, "collateral")
    ):
        defaults.cure(tx, context, default, valuer.on)


def _call(valuer: Valuer, own: Seller | Buyer, purpose: Purpose, cover: Cover | None) -> None:
    tx, portfolio, shortfalls = valuer.tx, valuer.portfolio.name, []
    if purpose == "guarantee":
        floor = to_centavos(valuer.floor(own.contract)).named("minimum")
        shortfalls.append(
            (floor - to_centavos(valuer.held(own.contract, purpose))).named("below_minimum")
        )
    for call in (n for n in open_calls(tx, portfolio, own.contract) if n.purpose == purpose):
        is_safe = all(each.value <= 0 for each in shortfalls) and not (cover and cover.level)
        if not is_safe and lodged_since(tx, call) < call.amount:
            return
        _meet(tx, call, valuer.on)
    if cover and cover.level >= Level.CALL:
        lacking = formulas.to_return_to_safety(cover.exposure, cover.limit, valuer.rules.exposure)
        shortfalls.append(lacking.named("to_return_to_safety"))
    if shortfalls := [each for each in shortfalls if each.value > 0]:
        _make_call(valuer, own.contract, own.party, purpose, greatest(*shortfalls).named("amount"))
    elif cover and cover.level:
        used = rounded(cover.exposure.value / cover.limit.value * 100, 1)
        title = (
            say("Urgent warning") if cover.level == Level.STRONG_WARNING else say("Note of warning")
        )
        subject = say("{}: your exposure is {}% of your {}", title, used, _NAMES[purpose])
        body = say(
            "If it passes {}%, you must give more collateral.",
            plain(valuer.rules.exposure.call * 100),
        )
        key = f"{portfolio}:warning:{own.contract}:{purpose}:{valuer.on}"
        raise_notice(tx, valuer.on, key, subject, body, party=own.party)


def watch_margins(holdings: Holdings) -> None:
    """Call on whoever's margin is raised and not covered (Billing Manual 5.3.2(c))."""
    tx, escalation = holdings.tx, holdings.safety_net.escalation
    if escalation is None:
        return
    raised, called = escalation.margins(holdings.on), open_calls(tx, holdings.name)
    for contract in sorted({*raised, *(each.contract for each in called)}):
        with suppress(MissingInputsError):
            lacking = holdings.minimum(contract, "guarantee") - holdings.held(contract, "guarantee")
            is_short = contract in raised and rounded(lacking.value) > 0
            own = [each for each in called if each.contract == contract]
            met = [each for each in own if not is_short or lodged_since(tx, each) >= each.amount]
            for call in met:
                _meet(tx, call, holdings.on)
            if is_short and own == met:
                party = holdings.safety_net.holders()[contract]
                _make_call(holdings, contract, party, "guarantee", lacking.named("amount"))


def _make_call(
    valuer: Holdings, contract: int, party: str, purpose: Purpose, lacking: Figure
) -> None:
    tx, name, amount = valuer.tx, valuer.name, formulas.centavos_up(lacking)
    number = 1 + len(calls(tx, name))
    due_on = valuer.context.calendar.add(valuer.on, valuer.rules.exposure.call_business_days)
    tx.insert(
        "collateral_call",
        portfolio=name,
        number=number,
        contract=contract,
        party=party,
        purpose=purpose,
        made_on=valuer.on,
        due_on=due_on,
        amount=amount,
        steps=as_json([astuple(step) for step in lacking.steps]),
        input_version=current_version(tx),
        lodged_before=_lodged(tx, name, contract, purpose),
    )
    subject = say("Increase your {} by ${:,}, no later than {}", _NAMES[purpose], amount, due_on)
    clabe, concept = trust_accounts(tx, valuer.on)[name], concept_of_deposit(purpose, contract)
    body = say("{}{}\nCLABE: {}\nConcept: {}", PREFIX, number, clabe, concept)
    raise_notice(tx, valuer.on, f"{name}:{PREFIX}{number}", subject, body, party=party, grave=True)


def move_calls(tx: Tx, portfolio: str, calendar: BankCalendar) -> None:
    """Move the deadline of each open call off a day that has become a holiday."""
    for call in open_calls(tx, portfolio):
        if not calendar.is_business_day(call.due_on):
            sql = "UPDATE collateral_call SET due_on = :day WHERE (portfolio, number) = (:p, :n)"
            tx.run(sql, day=calendar.on_or_after(call.due_on), p=portfolio, n=call.number)


def reconsider(
    tx: Tx, context: Context, portfolio: str, deposit: Instrument, since: date
) -> list[str]:
    """Withdraw a default that was declared while a deposit was wrongly in or out of the books.

    The next valuation declares it again if it is due. Say what was withdrawn.
    """
    for call in open_calls(tx, portfolio, deposit.contract):
        if lodged_since(tx, call) >= call.amount:
            _meet(tx, call, max(since, call.made_on))
    default = defaults.open_default(tx, portfolio, deposit.contract, "collateral")
    is_missed = defaults.missed_call(tx, portfolio, deposit.contract, context.today)
    if default is None or default.opened_on < since or is_missed:
        return []
    defaults.cure(tx, context, default, default.opened_on - DAY)
    return [say("{} of {} is withdrawn", default.folio, default.party)]


def _meet(tx: Tx, call: CollateralCall, on: date) -> None:
    sql = "UPDATE collateral_call SET met_on = :on WHERE (portfolio, number) = (:p, :n)"
    tx.run(sql, on=on, p=call.portfolio, n=call.number)


def lodged_since(tx: Tx, call: CollateralCall) -> Decimal:
    return _lodged(tx, call.portfolio, call.contract, call.purpose) - Decimal(call.lodged_before)


def _lodged(tx: Tx, portfolio: str, contract: int, purpose: str) -> Decimal:
    return Decimal(
        tx.value(
            "SELECT coalesce(sum(pesos), 0) FROM instrument_movement m "
            "JOIN instrument i ON (i.portfolio, i.number) = (m.portfolio, m.instrument) "
            "WHERE (m.portfolio, contract, purpose) = (:p, :contract, :purpose) "
            "AND m.kind IN ('lodged', 'restored') AND i.kind <> 'corporate'",
            p=portfolio,
            contract=contract,
            purpose=purpose,
        )
    )
