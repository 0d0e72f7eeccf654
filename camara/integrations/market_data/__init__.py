"""Fetching prices and indices from their publishers, as bytes for the reader of tables.

`cenace`, `banxico` and `producer_prices` page their requests and judge each answer: data, nothing
published yet, or a failure. `client` retries, and `answers` picks JSON apart.
No address is built in: the caller names each `Service`.
"""

from camara.integrations.http.values import Service
from camara.integrations.market_data.banxico import fetch_series
from camara.integrations.market_data.cenace import fetch_prices
from camara.integrations.market_data.producer_prices import fetch_inpp, fetch_us_ppi
from camara.integrations.market_data.values import Reply

__all__ = ["Reply", "Service", "fetch_inpp", "fetch_prices", "fetch_series", "fetch_us_ppi"]
