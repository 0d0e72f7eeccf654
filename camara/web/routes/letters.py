"""Letters that ask the parties to confirm their balances, and the parties' answers."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Annotated

from camara import archive
from camara.accounting.letters import letters, read_letter
from camara.app.cases import accounting as cases
from camara.core.messages import counted, say
from camara.web.declarations import (
    PARTICIPANT,
    STAFF,
    TREASURY,
    Action,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    route,
)
from camara.web.parameters import Ask, Number, Portfolio, day
from camara.web.visit import Visit

_FIGURES = "balance_on owes is_owed collateral"
_ANSWERS = {"agrees": say("Our books show the same."), "objects": say("They do not.")}


def _pdf(visit: Visit, number: int, party: str | None) -> Attachment:
    found = read_letter(visit.tx, number, party)
    name, content = (
        f"carta-{number}-{found.portfolio}-{found.party}-{found.balance_on}.pdf",
        archive.fetch(visit.tx, found.file),
    )
    return Attachment(name, lambda file: file.write(content))


@route(Operation, "/portfolios/{portfolio}/letters/issue", TREASURY, "Write to the parties")
def issue_letters(
    visit: Visit, portfolio: Portfolio, on: Annotated[date, day("At the end of")]
) -> Done:
    """Each party gets a letter, unless its last one for that day still holds."""
    standing = cases.issue_letters(visit.caller, portfolio, on)
    return Done(
        say("That day has {}.", counted(len(standing), "letter")),
        balance_letters.url(portfolio=portfolio),
    )


@route(Download, "/accounting/letters/{letter}", STAFF, "PDF")
def letter_file(visit: Visit, letter: Number) -> Attachment:
    return _pdf(visit, letter, None)


@route(
    Listing,
    "/portfolios/{portfolio}/letters",
    STAFF,
    "Balance confirmations",
    columns=f"letter party {_FIGURES} answer comment answered_by answered_on is_replaced",
    newest_first=True,
    empty="No letters.",
    actions=[Action(letter_file)],
    buttons=[issue_letters],
)
def balance_letters(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """The letters that ask each party to confirm its balance, and what it answered."""
    return (each for each in letters(visit.tx) if each.portfolio == portfolio)


@route(Download, "/me/letters/{letter}", PARTICIPANT, "PDF")
def my_letter(visit: Visit, letter: Number) -> Attachment:
    return _pdf(visit, letter, visit.party)


def _about(visit: Visit, letter: int) -> list[dict[str, object]]:
    row = asdict(read_letter(visit.tx, letter, visit.party))
    return [{name: row[name] for name in f"portfolio {_FIGURES}".split()}]


@route(Operation, "/me/letters/{letter}/answer", PARTICIPANT, "Answer", about=_about)
def answer_letter(
    visit: Visit,
    letter: Number,
    answer: Annotated[str, Ask("Your answer", "radio", choices=_ANSWERS)],
    comment: Annotated[str, Ask("Comment", hint="If they differ, say what yours show.")] = "",
) -> Done:
    """The house's auditors read your answer. You can change it later."""
    cases.answer_letter(visit.caller, letter, agrees=answer == "agrees", comment=comment)
    return Done(say("Letter {} is answered.", letter), my_letters.url())


@route(
    Listing,
    "/me/letters",
    PARTICIPANT,
    "Balance confirmations",
    columns=f"letter portfolio {_FIGURES} answer comment",
    newest_first=True,
    empty="No letters.",
    actions=[Action(answer_letter), Action(my_letter)],
)
def my_letters(visit: Visit) -> Iterable[object]:
    """Compare each letter with your own books, and tell us whether they agree."""
    return (each for each in letters(visit.tx, visit.party) if not each.is_replaced)
