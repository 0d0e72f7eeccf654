"""Taking in a bank statement or notification: its new lines are booked, and then matched."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from hashlib import sha256
from itertools import accumulate

from camara.context import Context
from camara.core.calendar import anniversary
from camara.core.errors import InputError
from camara.core.messages import counted, say
from camara.core.money import ZERO, rounded, total
from camara.core.text import one_line
from camara.db.database import Tx, as_json
from camara.integrations.bank import BankStatement, Movement, is_account_of
from camara.ledger.entries import PESOS
from camara.ledger.journal import lock_ledger, post
from camara.payments.bank_lines import BankLine, movement_to_store
from camara.payments.matching import match_waiting
from camara.payments.repeated_lines import DATE_DRIFT, ReportedLine, recognise
from camara.payments.stop import is_restored
from camara.registry.contracts import trust_accounts

FollowUp = Callable[[Tx, Context, str], None]

_EARLIEST_DAY = date(2000, 1, 1)


def take_statements(
    tx: Tx, context: Context, file: str, statements: Sequence[BankStatement], follow_up: FollowUp
) -> str:
    """Returns what the file was, in a few words."""
    accounts = {name: clabe for name, clabe in trust_accounts(tx).items() if clabe}
    owned = [(_owner(statement, accounts), statement) for statement in statements]
    for statement in statements:
        _check(statement)
        _check_dates(statement, context.today)
    portfolios = sorted({portfolio for portfolio, _ in owned})
    for portfolio in portfolios:
        lock_ledger(tx, portfolio)
    new = sum(_book(tx, context, portfolio, file, statement) for portfolio, statement in owned)
    for portfolio in portfolios:
        match_waiting(tx, context, portfolio)
        follow_up(tx, context, portfolio)
    return say("{} of {!t}", counted(new, "new line"), ", ".join(portfolios) or "no account")


def _owner(statement: BankStatement, accounts: dict[str, str]) -> str:
    owners = [name for name, clabe in accounts.items() if is_account_of(clabe, statement.account)]
    if len(owners) != 1:
        whose = say("could be {}'s", " or ".join(owners)) if owners else say("is no portfolio's")
        raise InputError(
            "statement {!r} is of the account {!r}, which {!t}",
            statement.id,
            statement.account,
            whose,
        )
    return owners[0]


def _check(statement: BankStatement) -> None:
    name = say("statement {!r}", statement.id)
    if statement.currency not in (PESOS, "MXP"):
        raise InputError(
            "{!t} is in {}, and the trust account is in pesos", name, statement.currency
        )
    if any(each.amount != rounded(each.amount) for each in statement.movements):
        raise InputError("{!t} has a fraction of a centavo", name)
    if statement.is_notification:
        return
    if statement.opening is None or statement.closing is None:
        raise InputError("{!t} lacks its opening or its closing balance", name)
    if not statement.balanced:
        reached = statement.opening + total(each.amount for each in statement.movements)
        raise InputError(
            "{!t} closes at {:,}, but its lines give {:,}", name, statement.closing, reached
        )


def _check_dates(statement: BankStatement, today: date) -> None:
    """Refuse what can only be a placeholder or a slip, such as the year 1 or 9999."""
    days = statement.opening_date, statement.closing_date, *(n.date for n in statement.movements)
    for day in filter(None, days):
        if not _EARLIEST_DAY <= day <= anniversary(today, 1):
            raise InputError(
                "statement {!r} has the date {}, which cannot be right", statement.id, day
            )


def _book(tx: Tx, context: Context, portfolio: str, file: str, statement: BankStatement) -> int:
    movements = [
        replace(each, amount=rounded(each.amount), text=one_line(each.text))
        for each in statement.movements
        if each.amount
    ]
    number = _record(tx, context.today, portfolio, file, statement)
    if number is None or not movements:
        return 0
    seen = _as_reported(statement, movements)
    known = _known_lines(tx, portfolio, [each.date for each in movements])
    pairs = recognise([line for _, line in known], seen)
    source = "notification" if statement.is_notification else "statement"
    _confirm(
        tx,
        portfolio,
        source,
        number,
        {known[old][0]: (movements[new], seen[new].balance) for new, old in pairs.items()},
    )

    last = tx.value(
        "SELECT coalesce(max(number), 0) FROM bank_line WHERE portfolio = :p", p=portfolio
    )
    after_restore = is_restored(tx, portfolio)
    fresh = [place for place in range(len(movements)) if place not in pairs]
    lines = [BankLine(each, movements[place]) for each, place in enumerate(fresh, last + 1)]
    rows = [
        {
            "portfolio": portfolio,
            "number": line.number,
            "booked_on": line.movement.date,
            "amount": line.movement.amount,
            "movement": as_json(movement_to_store(line.movement)),
            source: number,
            "balance": seen[place].balance,
            "after_restore": after_restore,
        }
        for line, place in zip(lines, fresh, strict=True)
    ]
    tx.insert_all("bank_line", rows)
    return post(tx, portfolio, context.actor, (line.booking() for line in lines))


def _record(tx: Tx, today: date, portfolio: str, file: str, statement: BankStatement) -> int | None:
    """The statement's number with us, or nothing if the same one came before."""
    days = [each.date for each in statement.movements]
    closed_on = statement.closing_date or max(days, default=today)
    number: int | None = tx.value(
        """
        INSERT INTO bank_statement
        SELECT :portfolio, coalesce(max(number), 0) + 1, :fingerprint, :file, :name, :sequence,
               :opening, :closing, :opened_on, :closed_on
        FROM bank_statement WHERE portfolio = :portfolio ON CONFLICT DO NOTHING RETURNING number
        """,
        portfolio=portfolio,
        fingerprint=_fingerprint(statement),
        file=file,
        name=one_line(statement.id),
        sequence=statement.sequence,
        opening=None if statement.is_notification else statement.opening,
        closing=None if statement.is_notification else statement.closing,
        opened_on=statement.opening_date or min(days, default=closed_on),
        closed_on=closed_on,
    )
    return number


def _fingerprint(statement: BankStatement) -> str:
    lines = {"movements": [movement_to_store(each) for each in statement.movements]}
    return sha256(as_json(asdict(replace(statement, movements=())) | lines).encode()).hexdigest()


def _as_reported(statement: BankStatement, movements: Sequence[Movement]) -> list[ReportedLine]:
    running = accumulate((each.amount for each in movements), initial=statement.opening or ZERO)
    next(running)
    return [
        ReportedLine(
            each.date,
            each.amount,
            each.bank_reference,
            each.tracking_key,
            each.order_id,
            each.counterparty_clabe,
            None if statement.is_notification else balance,
            statement.sequence,
        )
        for each, balance in zip(movements, running, strict=True)
    ]


def _known_lines(tx: Tx, portfolio: str, days: Sequence[date]) -> list[tuple[int, ReportedLine]]:
    rows = tx.rows(
        """
        SELECT l.number, CAST(movement ->> 'date' AS date), amount, movement ->> 'bank_reference',
               movement ->> 'tracking_key', movement ->> 'order_id',
               movement ->> 'counterparty_clabe', balance, sequence, notification IS NOT NULL
        FROM bank_line l
        LEFT JOIN bank_statement s ON (s.portfolio, s.number) = (l.portfolio, l.statement)
        WHERE l.portfolio = :portfolio AND booked_on BETWEEN :first AND :last AND NOT discarded
        ORDER BY l.number
        """,
        portfolio=portfolio,
        first=min(days) - DATE_DRIFT,
        last=max(days) + DATE_DRIFT,
    )
    return [(number, ReportedLine(*seen)) for number, *seen in rows]


def _confirm(
    tx: Tx,
    portfolio: str,
    source: str,
    number: int,
    seen: dict[int, tuple[Movement, Decimal | None]],
) -> None:
    """Note where known lines were seen again. A statement's word replaces a notification's."""
    tx.run(
        f"""
        UPDATE bank_line l SET {source} = :number, balance = coalesce(c.balance, l.balance),
            movement = CASE WHEN c.balance IS NULL THEN l.movement ELSE c.movement END
        FROM unnest(CAST(:lines AS int[]), CAST(:balances AS numeric[]),
                    CAST(:movements AS jsonb[])) AS c (line, balance, movement)
        WHERE l.portfolio = :portfolio AND l.number = c.line AND l.{source} IS NULL
        """,
        portfolio=portfolio,
        number=number,
        lines=list(seen),
        balances=[balance for _, balance in seen.values()],
        movements=[as_json(movement_to_store(movement)) for movement, _ in seen.values()],
    )
