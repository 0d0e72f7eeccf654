"""What anyone may read."""

from collections.abc import Iterable, Mapping
from typing import Annotated

from camara.registry.register import register
from camara.risk.collateral.banks import accepted_banks
from camara.web.declarations import PUBLIC, Listing, Page, route
from camara.web.parameters import Ask
from camara.web.visit import Visit


@route(
    Listing,
    "/public/contracts",
    PUBLIC,
    "Register of contracts",
    columns="portfolio contract role name winning_offer capacity_mw energy_mwh cels annual_price "
    "offered_cod technology plant_mw generation_zone capacity_zone export_zone price_zone",
    empty="No contract matches.",
)
def contract_register(
    visit: Visit, q: Annotated[str, Ask("Name, offer, zone or amount", "search")] | None = None
) -> Iterable[object]:
    """Yearly quantities and offered prices. A buyer's are its share of the sellers'."""
    visit.context.refuse_in_shadow()
    return register(visit.tx, visit.context.today, q)


@route(
    Listing,
    "/public/banks",
    PUBLIC,
    "Accepted banks",
    columns="letter_bank",
    empty="No bank is listed.",
)
def letter_banks(visit: Visit) -> Iterable[object]:
    """Those whose letters of credit the house accepts."""
    return [{"letter_bank": each} for each in accepted_banks(visit.tx)]


@route(Page, "/public/help", PUBLIC, "Help", in_api=False)
def help(visit: Visit) -> Mapping[str, object]:
    return {"email": visit.context.house.email}
