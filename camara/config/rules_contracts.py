"""The rule tables of a contract's life."""

from camara.config.sources import Section


class Contracts(Section):
    pass
