"""Banxico's export, which has a column for each series under the series' id."""

import re
from collections.abc import Iterable, Mapping
from types import MappingProxyType

from camara.integrations.tables.layout import Heading, Layout
from camara.integrations.tables.names import folded, single
from camara.integrations.tables.sheet import FileError
from camara.integrations.tables.specs import spec_named

INDICES = spec_named("indices")
# Two look-alikes are left out on purpose. SF60653 is the FIX by settlement date, two days late.
# SP1 is the consumer price index (INPC), not the producer one (INPP).
SERIES_IDS: Mapping[str, str] = MappingProxyType(
    {"SF43718": "FIX", "SP68257": "UDI", "SF43783": "TIIE28"}
)

_SERIES_ID = re.compile("S[A-Z][0-9]{1,7}")
_MAX_NAMED = 10


def export_layout(heading: Heading, series_ids: Mapping[str, str]) -> Layout | None:
    names = [name.upper() for name in heading.names]
    dates = [place for place, name in enumerate(names) if folded(name) in ("fecha", "date")]
    ids = [name for name in names if name in series_ids or _SERIES_ID.fullmatch(name)]
    if not dates or not ids:
        return None
    check_any_known(ids, series_ids)
    date = single("the date", dates, heading.row)
    records = []
    for known in (each for each in ids if each in series_ids):
        places = [place for place, name in enumerate(names) if name == known]
        records.append((series_ids[known], date, single(known, places, heading.row), None))
    return Layout(INDICES, heading, tuple(records))


def check_any_known(ids: Iterable[str], series_ids: Mapping[str, str]) -> None:
    held = list(ids)
    if any(each in series_ids for each in held):
        return
    named = ", ".join(each[:20] for each in held[:_MAX_NAMED]) or "none"
    more = f" and {len(held) - _MAX_NAMED} more" if len(held) > _MAX_NAMED else ""
    wanted = ", ".join(f"{each} ({name})" for each, name in series_ids.items())
    raise FileError(f"its Banxico series are {named}{more}: expected one of {wanted}")
