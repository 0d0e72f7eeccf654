"""CENACE publishes a day's prices again when it corrects them. The later edition stands."""

from datetime import datetime

from camara.core.messages import counted, say
from camara.db.database import Tx

_SAME_HOUR = "(o.market, o.node, o.date, o.hour) = (s.market, s.node, s.date, s.hour)"


def note(tx: Tx, version: int, created: datetime) -> None:
    """Record what a staged file covers, even if it turns out to change no price."""
    tx.run(
        "INSERT INTO price_edition SELECT market, node, max(date), version, min(date), :created "
        "FROM staged_prices WHERE version = :version GROUP BY market, node, version",
        version=version,
        created=created,
    )


def drop_outdated(tx: Tx, version: int) -> list[str]:
    """Leave out the staged prices that a later edition has given, and say so."""
    stored = _drop(tx, version, f"prices o WHERE {_SAME_HOUR}")
    staged = _drop(tx, version, f"staged_prices o WHERE {_SAME_HOUR} AND o.version = e.version")
    if not (count := stored[0] + staged[0]):
        return []
    _, created, later = stored if stored[0] else staged
    return [
        say(
            "{!t} left out: CENACE made this file on {}, and one of {} is loaded. To load it all "
            "the same, add --again",
            counted(count, "price"),
            f"{created:%Y-%m-%d %H:%M}",
            f"{later:%Y-%m-%d %H:%M}",
        )
    ]


def _drop(tx: Tx, version: int, rival: str) -> tuple[int, datetime, datetime]:
    """An hour that nothing else gives is kept, however old its edition."""
    [(count, created, later)] = tx.rows(
        f"""
        WITH outdated AS (
            SELECT later.*, own.created AS own FROM price_edition later JOIN (
                SELECT * FROM price_edition WHERE version = :version
            ) own USING (market, node)
            WHERE later.created > own.created
            AND later.last_day >= own.first_day AND later.first_day <= own.last_day
        ), dropped AS (
            DELETE FROM staged_prices s USING outdated e
            WHERE (s.version, s.market, s.node) = (:version, e.market, e.node)
            AND s.date BETWEEN e.first_day AND e.last_day AND EXISTS (SELECT FROM {rival})
            RETURNING e.own, e.created
        )
        SELECT count(*), max(own), max(created) FROM dropped
        """,
        version=version,
    )
    return count, created, later
