"""The files that a person downloads from the SAT: telling them, and loading them."""

from collections.abc import Sequence
from dataclasses import dataclass

from camara.accounting.sat_records import load_metadata
from camara.context import Context
from camara.core.errors import InputError
from camara.core.messages import counted, say
from camara.db.database import Tx
from camara.integrations.sat.listed_firms import ListedFirm, is_list, read_list
from camara.integrations.sat.metadata import SatCfdi, is_metadata, read_metadata
from camara.invoicing.listed_firms import replace_list
from camara.registry.loading import Source


@dataclass(frozen=True, slots=True)
class SatRecords:
    """A file has either."""

    name: str
    cfdis: Sequence[SatCfdi] = ()
    firms: Sequence[ListedFirm] = ()

    @property
    def note(self) -> str:
        if self.firms:
            return say("the 69-B list, with {}", counted(len(self.firms), "row"))
        return say("the SAT's metadata, with {}", counted(len(self.cfdis), "row"))


def sat_records_in(source: Source) -> SatRecords | None:
    with source.open() as file:
        if is_metadata(file):
            return SatRecords(source.name, cfdis=read_metadata(source.name, file))
        return (
            SatRecords(source.name, firms=read_list(source.name, file)) if is_list(file) else None
        )


def load_records(tx: Tx, context: Context, records: SatRecords, *, again: bool) -> None:
    try:
        if records.firms:
            replace_list(tx, records.firms, again=again)
        else:
            load_metadata(tx, context, records.cfdis)
    except InputError as error:
        raise InputError("{}: {}", records.name, error) from error
