"""Setting Mexico City's clock, for an installation that cannot set its date."""

from datetime import datetime
from unittest.mock import patch
from zoneinfo import ZoneInfo


def at(*moments):
    """The clock gives each of these in turn, and stays at the last."""
    readings = [
        datetime.fromisoformat(each).replace(tzinfo=ZoneInfo("America/Mexico_City"))
        for each in moments
    ]

    def read():
        return readings.pop(0) if len(readings) > 1 else readings[0]

    return patch("camara.app.installation.mexico_city_now", read)
