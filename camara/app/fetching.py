"""Fetching prices from CENACE and series from Banxico, and importing the replies as files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal
from urllib.parse import urlsplit

from camara.app.importing import import_files
from camara.app.installation import Installation, check_reachable
from camara.config.settings import Settings
from camara.core.calendar import Span
from camara.core.errors import RefusedError, SetupError
from camara.integrations import market_data
from camara.integrations.tables import SERIES_IDS
from camara.registry.contracts import portfolios_with_contracts
from camara.registry.loading import Loaded, Source


def fetch_prices(
    installation: Installation, market: Literal["MTR", "MDA"], days: Span
) -> Sequence[Loaded]:
    return _import(installation, price_replies(installation, market, days))


def fetch_indices(installation: Installation, days: Span) -> Sequence[Loaded]:
    return _import(installation, index_replies(installation, days))


def price_replies(
    installation: Installation, market: Literal["MTR", "MDA"], days: Span, **options: Any
) -> Iterator[market_data.Reply]:
    """Ask for the prices of every metered contract's node. `options` are those of the service."""
    settings, nodes = installation.settings, defaultdict[str, set[str]](set)
    service = market_data.Service(
        _allowed(settings, "cenace", settings.cenace.url),
        settings.cenace.timeout_seconds,
        **options,
    )
    with installation.database.snapshot() as tx:
        for portfolio in portfolios_with_contracts(tx):
            for seller in portfolio.sellers:
                if seller.is_metered:
                    nodes[seller.system].add(seller.node)
    if not nodes:
        raise RefusedError("No contract is metered, so there is no node to fetch prices for.")
    return (
        reply
        for system in sorted(nodes)
        for reply in market_data.fetch_prices(service, system, market, sorted(nodes[system]), days)
    )


def index_replies(
    installation: Installation, days: Span, **options: Any
) -> Iterator[market_data.Reply]:
    banxico = installation.settings.banxico
    url = _allowed(installation.settings, "banxico", banxico.url)
    if banxico.token is None:
        raise SetupError("Banxico needs a token. Set CAMARA_BANXICO__TOKEN.")
    service = market_data.Service(
        url, banxico.timeout_seconds, token=banxico.token.get_secret_value(), **options
    )
    ids = [each.upper() for each in banxico.series or SERIES_IDS]
    return market_data.fetch_series(service, ids, days)


def _allowed(settings: Settings, section: str, url: str) -> str:
    try:
        host = urlsplit(url).hostname
    except ValueError:
        raise SetupError("The url under [{}] is not an address.", section) from None
    check_reachable(settings, section, host)
    return url


def _import(installation: Installation, replies: Iterable[market_data.Reply]) -> Sequence[Loaded]:
    # All is fetched before the transaction begins, so that a slow service keeps no close waiting.
    sources = [Source.holding(reply.name, reply.content) for reply in replies]
    with installation.database.transaction() as tx:
        return import_files(
            tx, installation.context(), sources, settings=installation.settings
        ).tables
