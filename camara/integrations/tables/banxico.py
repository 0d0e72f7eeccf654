"""Banxico's export, which has a column for each series under the series' id."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from camara.integrations.tables.indices import BANXICO_ID
from camara.integrations.tables.layout import Heading, Layout
from camara.integrations.tables.names import folded, single
from camara.integrations.tables.specs import spec_named

INDICES = spec_named("indices")
# Two look-alikes are left out on purpose. SF60653 is the FIX by settlement date, two days late.
# SP1 is the consumer price index (INPC), not the producer one (INPP).
SERIES_IDS: Mapping[str, str] = MappingProxyType(
    {"SF43718": "FIX", "SP68257": "UDI", "SF43783": "TIIE28"}
)


def export_layout(heading: Heading, series_ids: Mapping[str, str]) -> Layout | None:
    names = [name.upper() for name in heading.names]
    dates = [place for place, name in enumerate(names) if folded(name) in ("fecha", "date")]
    # INEGI's ids are numbers, and its downloads have a reader of their own.
    ids = [n for n in names if (n in series_ids and not n.isdigit()) or BANXICO_ID.fullmatch(n)]
    if not dates or not ids:
        return None
    date = single("the date", dates, heading.row)
    records = []
    for series_id, series in series_to_load(ids, series_ids).items():
        places = [place for place, name in enumerate(names) if name == series_id]
        records.append((series, date, single(series_id, places, heading.row), None))
    return Layout(INDICES, heading, tuple(records))


def series_to_load(ids: Iterable[str], series_ids: Mapping[str, str]) -> dict[str, str]:
    """Ours, by our names. A file with none of ours keeps Banxico's ids, which no charge uses."""
    held = list(ids)
    ours = {each: series_ids[each] for each in held if each in series_ids}
    return ours or {each: each for each in held}
