"""The kinds of entry. An entry's idempotency key is its kind and its values, joined by colons."""

from enum import StrEnum


class Kind(StrEnum):
    """The spellings are hashed into the journal, and so never change."""

    REVERSAL = "reversal"
    # Statements, and what is owed on none.
    DOCUMENT = "document"
    ITEM = "item"
    SET_OFF = "set-off"
    PRODUCTS = "products"
    IVA_ROUNDING = "iva-rounding"
    HOLD = "hold"
    UNHOLD = "unhold"
    RELEASE = "release"
    ADVANCE = "advance"
    FORFEIT = "forfeit"
    ADJUSTMENT = "adjustment"
    TAKEOVER = "takeover"
    # The bank.
    OPENING_BALANCE = "opening-balance"
    BANK = "bank"
    MATCH = "match"
    ORDER = "order"
    # Collateral and defaults.
    LODGE = "lodge"
    DEPOSIT_INTEREST = "deposit-interest"
    DRAW = "draw"
    CLAIM = "claim"
    REINSTATE = "reinstate"
    REPAY = "repay"
    RECOVER = "recover"
    WRITE_OFF = "write-off"

    def key(self, *values: object) -> str:
        return ":".join(map(str, (self, *values)))

    def is_of(self, key: str) -> bool:
        return key.partition(":")[0] == self

    def key_sql(self, *columns: str) -> str:
        """Write SQL for the key that has the values of those columns."""
        return f"'{self}:' || " + " || ':' || ".join(columns)

    def is_of_sql(self, key: str) -> str:
        return f"split_part({key}, ':', 1) = '{self}'"


def reversed_key_sql(key: str) -> str:
    """Write SQL for the key of the entry that a reversal undoes. Any other key is left as it is."""
    return f"regexp_replace({key}, '^{Kind.REVERSAL}:', '')"
