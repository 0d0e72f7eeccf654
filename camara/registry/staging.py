"""An import in progress, as its checks see it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from camara.context import Context
from camara.core.errors import MAX_LISTED_FAULTS, Fault, Faults
from camara.db.database import Row, Tx
from camara.registry.versions import STORED_AS

# A staged row at fault, with whatever else the check that found it has selected.
Offender: TypeAlias = Row


@dataclass(frozen=True, slots=True)
class Staging:
    """When the checks run, `staged_NAME` holds the new and changed rows of each of `tables`,
    and the real tables hold them too.
    """

    tx: Tx
    context: Context
    faults: Faults
    version_before: int
    files: dict[int, str] = field(default_factory=dict)
    tables: set[str] = field(default_factory=set)

    def offenders(self, sql: str, **values: object) -> Sequence[Offender]:
        """Return the first rows of a query that gives `version`, `file_row` and `value`.

        Any check may use `:before`, the inputs' version before this import, and `:today`.
        """
        return self.tx.rows(
            f"SELECT * FROM ({sql}) found ORDER BY version, file_row LIMIT {MAX_LISTED_FAULTS}",
            before=self.version_before,
            today=self.context.today,
            **values,
        )

    def refuse(self, row: Offender, column: str, problem: str) -> None:
        value = "" if row.value is None else str(row.value)
        if column == "contract":
            value = value.zfill(3)
        column = {stored: name for name, stored in STORED_AS.items()}.get(column, column)
        self.faults.add(Fault(self.files[row.version], problem, row.file_row, column, value))

    def forbid(
        self, table: str, column: str, condition: str, problem: str, **values: object
    ) -> None:
        """Refuse each staged row `s` of the table that meets a condition, as a CHECK would."""
        if table in self.tables:
            query = f"SELECT version, file_row, {column} AS value FROM staged_{table} s"
            for row in self.offenders(f"{query} WHERE {condition}", **values):
                self.refuse(row, column, problem)


Check: TypeAlias = Callable[[Staging], None]
