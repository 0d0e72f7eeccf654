"""Every page, listing, download and operation, by the work that it belongs to."""

from importlib import import_module
from pkgutil import iter_modules

from camara.web.declarations import Route

_FOUND = {
    each
    for module in iter_modules(__path__)
    for each in vars(import_module(f"{__name__}.{module.name}")).values()
    if isinstance(each, Route)
}
# A path that is spelt out comes before one with a parameter in that place.
ROUTES = sorted(_FOUND, key=lambda each: each.path.replace("{", "~"))
_BY_NAME = {each.name: each for each in ROUTES}
assert len(_BY_NAME) == len(ROUTES), "two routes have one name"


def named(name: str) -> Route:
    return _BY_NAME[name]
