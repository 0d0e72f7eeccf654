"""Fetching prices and indices from their publishers, and importing the replies as files."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal
from urllib.parse import urlsplit

from camara.app.importing import import_files
from camara.app.installation import Installation, check_reachable
from camara.config.settings import Settings, WithToken
from camara.core.calendar import Span
from camara.core.errors import RefusedError, SetupError, UnavailableError
from camara.core.messages import say
from camara.integrations import market_data
from camara.integrations.tables import SERIES_IDS
from camara.registry.contracts import portfolios_with_contracts
from camara.registry.loading import Loaded, Source


def fetch_prices(
    installation: Installation, market: Literal["MTR", "MDA"], days: Span
) -> Sequence[Loaded]:
    return _import(installation, price_replies(installation, market, days))


def fetch_indices(installation: Installation, days: Span) -> Sequence[Loaded]:
    """One publisher's failure keeps what the others gave."""
    settings, replies, errors = installation.settings, list[market_data.Reply](), []
    asked = [each for each in PUBLISHERS if each.is_set_up(settings)] or PUBLISHERS[:1]
    for publisher in asked:
        try:
            replies += list(publisher.replies(installation, days))
        except (SetupError, UnavailableError) as error:
            errors.append(error)
            replies.append(market_data.Reply(publisher.name, b"", say("{!t}", error)))
    if len(errors) == len(asked):
        raise errors[0]
    return _import(installation, replies)


def problems_in(loaded: Sequence[Loaded]) -> list[str]:
    """Say what could not be fetched, though the rest was."""
    return [say("{} was not fetched: {!t}", n.file, why) for n in loaded for why in n.notes]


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
    service = _service(installation.settings, "banxico", banxico, options)
    if banxico.token is None:
        raise SetupError("Banxico needs a token. Set CAMARA_BANXICO__TOKEN.")

    ids = [each.upper() for each in banxico.series or SERIES_IDS]
    return market_data.fetch_series(service, ids, days)


def _us_ppi(installation: Installation, days: Span, **options: Any) -> Iterator[market_data.Reply]:
    settings = installation.settings
    return market_data.fetch_us_ppi(_service(settings, "bls", settings.bls, options), days)


def _inpp(installation: Installation, days: Span, **options: Any) -> Iterator[market_data.Reply]:
    settings = installation.settings
    if not settings.inegi.indicator:
        raise SetupError("Set the id of the INPP as `indicator` under [inegi].")
    service = _service(settings, "inegi", settings.inegi, options)
    return market_data.fetch_inpp(service, settings.inegi.indicator, days)


@dataclass(frozen=True, slots=True)
class Publisher:
    name: str
    replies: Callable[..., Iterator[market_data.Reply]]

    def is_set_up(self, settings: Settings) -> bool:
        section = getattr(settings, self.name.lower())
        return bool(section.token or getattr(section, "indicator", None))


PUBLISHERS = (
    Publisher("Banxico", index_replies),
    Publisher("BLS", _us_ppi),
    Publisher("INEGI", _inpp),
)


def _service(
    settings: Settings, section: str, given: WithToken, options: Mapping[str, Any]
) -> market_data.Service:
    url, token = _allowed(settings, section, given.url), given.token
    secret = token.get_secret_value() if token else None
    return market_data.Service(url, given.timeout_seconds, token=secret, **options)


def _allowed(settings: Settings, section: str, url: str) -> str:
    try:
        host = urlsplit(url).hostname
    except ValueError:
        raise SetupError("The url under [{}] is not an address.", section) from None
    check_reachable(settings, section, host)
    return url


def _import(installation: Installation, replies: Iterable[market_data.Reply]) -> Sequence[Loaded]:
    # All is fetched before the transaction begins, so that a slow service keeps no close waiting.
    fetched, settings = list(replies), installation.settings
    sources = [Source.holding(each.name, each.content) for each in fetched if not each.problem]
    with installation.database.transaction() as tx:
        loaded = import_files(tx, installation.context(), sources, settings=settings).tables
    return [*loaded, *(Loaded(n.name, "", 0, notes=(n.problem,)) for n in fetched if n.problem)]
