"""ISO 20022 elements read by local name, so that one reader serves every version and prefix."""

import re
import sys
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from camara.core.calendar import MEXICO_CITY
from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import rounded
from camara.core.text import one_line
from camara.integrations.xml import Element

_AMOUNT = re.compile(r"\+?0*(?:[0-9]{1,18}(?:\.[0-9]{0,8})?|\.[0-9]{1,8})")
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(?:[T Z+-].*)?")
_COUNT = re.compile(r"[0-9]{1,18}")
_PLACEHOLDERS = frozenset({"NOTPROVIDED", "NOT PROVIDED", "NONREF", "NONE", "N/A", "UNKNOWN", "-"})
_MAX_SHOWN_CHARACTERS = 40


class Node:
    """An element. A path is local names joined by `/`; of several, the first with a value wins."""

    __slots__ = ("_children", "_element", "name")

    def __init__(self, element: Element) -> None:
        self._element = element
        self._children: dict[str, list[Node]] | None = None
        # A large statement repeats a few names millions of times.
        self.name = sys.intern(str(element.tag).rpartition("}")[2])

    @property
    def value(self) -> str:
        return one_line(self._element.text or "")

    @property
    def has_content(self) -> bool:
        return any(text.strip() for text in self._element.itertext())

    def all(self, path: str) -> list["Node"]:
        found = [self]
        for name in path.split("/"):
            found = [child for node in found for child in node._named(name)]
            if not found:
                break
        return found

    def descendants(self, *names: str) -> list["Node"]:
        """The elements of those names at any depth, this one included, in the file's order."""
        return [Node(each) for each in self._element.iter(*(f"{{*}}{name}" for name in names))]

    def first(self, *paths: str) -> "Node | None":
        return next((node for path in paths for node in self.all(path) if node.value), None)

    def required(self, *paths: str) -> "Node":
        node = self.first(*paths)
        if node is None:
            raise self.fault(say("has no {}", paths[0]))
        return node

    def text(self, *paths: str) -> str:
        node = self.first(*paths)
        return node.value if node else ""

    def reference(self, *paths: str) -> str:
        """Like `text`, but skipping the words that banks write where they have no reference."""
        values = (node.value for path in paths for node in self.all(path))
        return next((each for each in values if each and each.upper() not in _PLACEHOLDERS), "")

    def count(self, *paths: str) -> int | None:
        text = self.text(*paths)
        return int(text) if _COUNT.fullmatch(text) else None

    def day(self, *paths: str) -> date | None:
        """The date as the bank wrote it: its own day is the one its balances are struck on."""
        node = self.first(*paths)
        if node is None:
            return None
        if written := _DATE.fullmatch(node.value):
            with suppress(ValueError):
                return date.fromisoformat(written[1])
        raise node.invalid(say("is not a date written as YYYY-MM-DD"))

    def moment(self, path: str) -> datetime | None:
        """The time, if it is a readable one. With no zone, it is Mexico City's."""
        with suppress(ValueError, OverflowError):
            found = datetime.fromisoformat(self.text(path))
            return found.replace(tzinfo=found.tzinfo or ZoneInfo(MEXICO_CITY)).astimezone(UTC)
        return None

    @property
    def currency(self) -> str:
        return currency_code(self._element.get("Ccy", ""))

    def amount(self, direction: "Node", account_currency: str) -> Decimal:
        """This element's amount, negative if the CdtDbtInd in `direction` says debit."""
        if not _AMOUNT.fullmatch(self.value):
            raise self.invalid(say("is not an amount with no sign or separators, such as 1234.50"))
        amount = Decimal(self.value)
        if amount == (centavos := rounded(amount)):
            amount = centavos
        elif (self.currency or account_currency) in ("MXN", ""):
            raise self.invalid(say("has a fraction of a centavo"))
        if direction.value.upper() not in ("CRDT", "DBIT"):
            raise direction.invalid(say("is neither CRDT nor DBIT"))
        return -amount if direction.value.upper() == "DBIT" else amount

    def fault(self, problem: str) -> InputError:
        return InputError("line {}: {} {!t}", self._element.sourceline, self._place(), problem)

    def invalid(self, problem: str) -> InputError:
        return self.fault(say("{!r} {!t}", self.value[:_MAX_SHOWN_CHARACTERS], problem))

    def _place(self) -> str:
        """A path such as `Stmt/Ntry[3]/Amt`, since many files are one long line."""
        steps = []
        for element in (self._element, *self._element.iterancestors()):
            position = 1 + len(list(element.itersiblings(str(element.tag), preceding=True)))
            name = Node(element).name
            steps.append(f"{name}[{position}]" if position > 1 or name == "Ntry" else name)
            if name in ("Stmt", "Ntfctn", "Rpt", "CstmrPmtStsRpt"):
                break
        return "/".join(reversed(steps))

    def _named(self, name: str) -> list["Node"]:
        if self._children is None:
            self._children = {}
            for child in map(Node, self._element):
                self._children.setdefault(child.name, []).append(child)
        return self._children.get(name, [])


def currency_code(text: str) -> str:
    """Mexican banks still write the old peso's code, and XXX stands for no currency."""
    code = text.strip().upper()
    return {"MXP": "MXN", "XXX": ""}.get(code, code)
