"""Choosing the adapter for a provider."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Literal

from camara.core.errors import SetupError
from camara.integrations.pac.channel import Channel
from camara.integrations.pac.finkok import Finkok
from camara.integrations.pac.sw import SwSapien
from camara.integrations.pac.values import Pac, PacAccount

Provider = Literal["finkok", "sw"]

_ADAPTERS: dict[Provider, tuple[str, Callable[[Channel], Pac]]] = {
    "finkok": ("Finkok", Finkok),
    "sw": ("SW Sapien", SwSapien),
}


@contextmanager
def connect(provider: Provider, account: PacAccount) -> Iterator[Pac]:
    """Checks the account's settings. Nothing is sent until the first stamp or cancellation."""
    if provider not in _ADAPTERS:
        raise SetupError("there is no PAC called {!r}: choose {}", provider, " or ".join(_ADAPTERS))
    name, adapter = _ADAPTERS[provider]
    if not all(each and each.isprintable() for each in (account.username, account.password)):
        raise SetupError("{} needs a user name and a password, with no control characters", name)
    with closing(Channel(name, account)) as channel:
        yield adapter(channel)
