"""Every page, listing, download and operation, by the work that it belongs to."""

from camara.web.declarations import Route
from camara.web.routes import (
    account,
    approvals,
    bank,
    billing,
    evidence,
    house,
    inputs,
    invoices,
    participant,
    parties,
    public,
    reports,
    runs,
    users,
)

_MODULES = (
    account, approvals, bank, billing, evidence, house, inputs, invoices, participant, parties,
    public, reports, runs, users,
)  # fmt: skip
_BY_NAME = {
    each.name: each for module in _MODULES for each in vars(module).values()
    if isinstance(each, Route)
}  # fmt: skip
# A path that is spelt out comes before one with a parameter in that place.
ROUTES = sorted(_BY_NAME.values(), key=lambda each: each.path.replace("{", "~"))


def named(name: str) -> Route:
    return _BY_NAME[name]
