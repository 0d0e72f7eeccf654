"""Bringing in files, public data and auctions."""

from collections.abc import Sequence
from typing import Literal

from camara.app import awards, fetching, importing
from camara.app.installation import Service
from camara.app.use_case import (
    IMPORTS_AND_CLOSES,
    TREASURY,
    UNATTENDED,
    Caller,
    in_house,
    in_portfolio,
    use_case,
)
from camara.billing import doubting
from camara.core.calendar import Span
from camara.registry.loading import Loaded, Source

keep_award = in_house(awards.keep_award, TREASURY)


open_portfolio = in_house(awards.open_portfolio, TREASURY)
confirm_doubt = in_portfolio(doubting.confirm, TREASURY)
reopen_doubt = in_portfolio(doubting.reopen, TREASURY)


@use_case(IMPORTS_AND_CLOSES, needs=[Service.CERTIFICATES])
def import_files(caller: Caller, sources: Sequence[Source], *, again: bool) -> importing.Imported:
    return importing.import_all(caller.installation, caller.context, sources, again=again)


@use_case(UNATTENDED)
def fetch_prices(caller: Caller, market: Literal["MTR", "MDA"], days: Span) -> Sequence[Loaded]:
    return fetching.fetch_prices(caller.installation, market, days)


@use_case(UNATTENDED)
def fetch_indices(caller: Caller, days: Span) -> Sequence[Loaded]:
    return fetching.fetch_indices(caller.installation, days)
