"""The rule tables of credit quality."""

from camara.config.sources import Section


class Credit(Section):
    pass
