"""`camara report`, `camara journal` and `camara export`."""

from camara.cli.options import group

app = group("Reports for any effective date, as known at any time.")


def journal() -> None:
    """Search the journal."""


def export() -> None:
    """Write the whole journal for other tools."""
