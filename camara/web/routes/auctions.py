"""Awarding an auction."""

import re
from collections.abc import Iterable
from typing import Annotated

from camara.app import awards
from camara.app.cases import inputs as inputs_cases
from camara.core.messages import counted, say
from camara.registry.loading import Source
from camara.web import shapes
from camara.web.declarations import (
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
from camara.web.parameters import Ask, File, Number, flag
from camara.web.visit import Visit

_SOLVER_SECONDS = 50
_FORMATS = {"pdf": "PDF", "json": "JSON"}


@route(Operation, "/auctions/award", TREASURY, "Award an auction", gives=shapes.AWARDED)
def award_auction(
    visit: Visit,
    files: Annotated[list[File], Ask("Files", "files", hint="All the auction's tables.")],
    final: Annotated[bool, flag("Nobody has cut a price since the last round given")] = False,
) -> Done:
    """It selects the winning offers. Its contracts take effect only once you open its portfolio."""
    from camara.app.auctioning import award_files  # Slow to load.

    sources = [Source.holding(each.name, each.content) for each in files]
    result = award_files(sources, visit.context.rules, _SOLVER_SECONDS, final=final)
    found, (made, why_no_contracts) = result.report, result.files(visit.context.mark)
    for place, each in enumerate(files, 1):
        made[f"inputs/{place}-{re.sub('[^A-Za-z0-9._-]', '_', each.name)}"] = each.content
    number = inputs_cases.keep_award(visit.caller, found, made)
    message = say("Selected {}, as award {}.", counted(len(found["winners"]), "offer"), number)
    if not found["proof"]["optimal"]:
        message = say("The solver ran out of time, with a gap of {:,}.", found["proof"]["gap"])

    data = {
        "number": number,
        "outcome": found["status"],
        "economic_surplus": found["surplus"],
        "winners": awards.winners(found),
    }
    return Done(message, auctions.url(), data, [why_no_contracts] if why_no_contracts else [])


@route(Download, "/auctions/{number}/file", STAFF, "Report")
def award_file(
    visit: Visit,
    number: Number,
    format: Annotated[str, Ask("Format", "select", choices=_FORMATS)] = "pdf",
) -> Attachment:
    content = awards.award_file(visit.tx, number, format)
    return Attachment(f"award-{number}.{format}", lambda file: file.write(content))


@route(Download, "/auctions/{number}/files", STAFF, "All its files")
def award_bundle(visit: Visit, number: Number) -> Attachment:
    """Its inputs, its report, the model, and the contracts to upload."""
    content = awards.award_file(visit.tx, number, "zip")
    return Attachment(f"award-{number}.zip", lambda file: file.write(content))


@route(Operation, "/auctions/{number}/open", TREASURY, "Open its portfolio")
def open_portfolio(
    visit: Visit,
    number: Number,
    files: Annotated[
        list[File],
        Ask(
            "Files", "files", hint="The tables parties and portfolios, unless the offers had them."
        ),
    ]
    | None = None,
) -> Done:
    """Do it once the contracts are signed. The auction cannot be awarded again after that."""
    sources = [Source.holding(each.name, each.content) for each in files or ()]
    name = inputs_cases.open_portfolio(visit.caller, number, sources)
    return Done(say("The portfolio {} is open.", name), auctions.url())


@route(
    Listing,
    "/auctions/{number}",
    STAFF,
    "Winners",
    columns=awards.WINNER_COLUMNS,
    buttons=[open_portfolio, award_file, award_bundle],
)
def award_winners(visit: Visit, number: Number) -> Iterable[object]:
    return awards.winners_of(visit.tx, number)


@route(
    Listing,
    "/auctions",
    STAFF,
    "Auctions",
    columns="number auction awarded_on actor outcome economic_surplus is_open",
    newest_first=True,
    empty="No auction has been awarded here.",
    actions=[Action(award_winners), Action(award_file), Action(award_bundle)],
    buttons=[award_auction],
)
def auctions(visit: Visit) -> Iterable[object]:
    return awards.awards(visit.tx)
