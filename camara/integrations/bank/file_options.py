"""Where banks that take the same format differ."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from camara.core.errors import SetupError

_CODE = "[A-Za-z0-9 ._-]{1,35}"
_FORMS = {
    "service_level": _CODE,
    "local_instrument": _CODE,
    "clearing_system": _CODE,
    "branch": "[0-9]{4}",
    "plaza": "[0-9]{5}",
    "bics": "[A-Z]{6}[A-Z2-9][A-NP-Z0-9](?:[A-Z0-9]{3})?",
    "payee_ids": "[A-Za-z0-9._-]{1,13}",
    "bank_keys": "[A-Z0-9]{1,5}",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class FileOptions:
    # pain.001. A bank is named by its code, or by the BIC that `bics` gives for that code.
    service_level: str | None = None
    local_instrument: str | None = None
    clearing_system: str | None = None
    banks_by: Literal["code", "bic"] = "code"
    bics: Mapping[str, str] = field(default_factory=dict)
    # BBVA.
    always_mixed: bool = False
    own_payees_by_number: bool = False
    # Banorte: by CLABE, the id under which each payee is registered there.
    payee_ids: Mapping[str, str] = field(default_factory=dict)
    # Santander. `bank_keys` adds to its keys for other banks, by their codes.
    branch: str = "0100"
    plaza: str = "01001"
    bank_keys: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, form in _FORMS.items():
            given = getattr(self, name)
            for each in given.values() if isinstance(given, Mapping) else [given]:
                if each is not None and not re.fullmatch(form, each):
                    raise SetupError("a bank's layout cannot hold {!r} in {}", each, name)


USUAL = FileOptions()
