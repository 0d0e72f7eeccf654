"""CENACE's daily statement (ECD), from XML to values and back."""

from camara.integrations.ecd.reading import MAX_ECD_BYTES, is_ecd, read_ecd
from camara.integrations.ecd.values import (
    DIFFERENCE_TAGS,
    ISSUERS,
    TYPES,
    Amounts,
    Concept,
    DailyStatement,
    Invoice,
    Measure,
    Taxpayer,
)
from camara.integrations.ecd.writing import write_ecd

__all__ = [
    "DIFFERENCE_TAGS",
    "ISSUERS",
    "MAX_ECD_BYTES",
    "TYPES",
    "Amounts",
    "Concept",
    "DailyStatement",
    "Invoice",
    "Measure",
    "Taxpayer",
    "is_ecd",
    "read_ecd",
    "write_ecd",
]
