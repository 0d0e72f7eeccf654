"""The bank's books: accounts, their movements, and the transfers that it has paid."""

from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum

from camara.sandbox.bank.values import BankError, to_pesos

RETURN_CAUSES = {
    "01": "Cuenta inexistente",
    "02": "Cuenta bloqueada",
    "03": "Cuenta cancelada",
    "05": "Cuenta en otra divisa",
    "06": "La cuenta no pertenece al banco receptor",
    "14": "Faltan datos",
    "19": "Caracter invalido",
    "30": "Clave de rastreo repetida",
}


class Kind(StrEnum):
    RECEIVED = "received"
    SENT = "sent"
    RETURNED = "returned"
    GIVEN_BACK = "given back"
    FEE = "fee"
    INTEREST = "interest"


@dataclass(frozen=True)
class Party:
    clabe: str
    name: str
    rfc: str


@dataclass(frozen=True)
class Details:
    """What a transfer carries with it, to both of its ends and back."""

    concept: str
    tracking_key: str
    end_to_end_id: str = ""
    message_id: str = ""


@dataclass(frozen=True)
class Movement:
    reference: str
    day: date
    kind: Kind
    centavos: int  # Negative for a debit.
    details: Details
    counterparty: Party | None
    return_cause: str


@dataclass
class Account:
    holder: Party
    balance_centavos: int = 0
    statements_cut: int = 0
    unreported: list[Movement] = field(default_factory=list)
    notifications_sent: int = 0
    # How many of the unreported movements a notification has shown.
    notified: int = 0
    last_statement: "Statement | None" = None
    restatements: int = 0


@dataclass
class Transfer:
    payer_clabe: str
    payee: Party
    centavos: int
    details: Details
    day: date
    returned: bool = False
    file_name: str = ""


@dataclass(frozen=True)
class Statement:
    holder: Party
    number: int
    day: date
    opening_centavos: int
    closing_centavos: int
    movements: list[Movement]
    opened_on: date | None = None
    # The account's restatements so far. Each makes what follows it a second later.
    revision: int = 0


@dataclass(frozen=True)
class Notification:
    holder: Party
    number: int
    day: date
    movements: list[Movement]


@dataclass
class Books:
    day: date | None = None
    accounts: dict[str, Account] = field(default_factory=dict)
    transfers: list[Transfer] = field(default_factory=list)
    blocked_payees: list[str] = field(default_factory=list)
    # The cause with which each of these orders will be rejected.
    doomed_orders: dict[str, str] = field(default_factory=dict)
    message_ids: list[str] = field(default_factory=list)
    refuses_duplicates: bool = False
    movements_booked: int = 0
    # The CLABEs that the client may pay, by the ids that it gave them.
    registered_payees: dict[str, str] = field(default_factory=dict)

    @property
    def today(self) -> date:
        if self.day is None:
            raise BankError("the bank has no operating day yet: call set_date first")
        return self.day

    def account(self, clabe: str) -> Account:
        if clabe not in self.accounts:
            raise BankError(f"the bank has no account {clabe}")
        return self.accounts[clabe]

    def client(self, bank: str, number: str) -> str:
        """The registered CLABE of an account at that bank, or nothing."""
        found = (n for n in self.registered_payees.values() if (n[:3], n[6:17]) == (bank, number))
        return next(found, "")

    def details(self, concept: str, end_to_end_id: str = "", message_id: str = "") -> Details:
        """Details for the movement that is booked next, with a new clave de rastreo."""
        tracking_key = f"SBX{self.today:%Y%m%d}{self.movements_booked + 1:010d}"
        return Details(concept, tracking_key, end_to_end_id, message_id)

    def book(
        self,
        clabe: str,
        kind: Kind,
        centavos: int,
        details: Details,
        counterparty: Party | None = None,
        return_cause: str = "",
    ) -> str:
        """Books one movement and returns its reference."""
        account = self.account(clabe)
        self.movements_booked += 1
        reference = f"MOV{self.movements_booked:010d}"
        account.balance_centavos += centavos
        account.unreported.append(
            Movement(reference, self.today, kind, centavos, details, counterparty, return_cause)
        )
        return reference

    def pay(self, payer_clabe: str, payee: Party, centavos: int, details: Details) -> str:
        reference = self.book(payer_clabe, Kind.SENT, -centavos, details, payee)
        if payee.clabe in self.accounts:
            payer = self.account(payer_clabe).holder
            self.book(payee.clabe, Kind.RECEIVED, centavos, details, payer)
        self.transfers.append(Transfer(payer_clabe, payee, centavos, details, self.today))
        return reference

    def return_transfer(self, key: str, cause: str) -> str:
        transfer = self._returnable(key)
        payee, centavos, details = transfer.payee, transfer.centavos, transfer.details
        if payee.clabe in self.accounts:
            if self.account(payee.clabe).balance_centavos < centavos:
                raise BankError(f"{payee.clabe} no longer holds the {to_pesos(centavos)} to return")
            payer = self.account(transfer.payer_clabe).holder
            self.book(payee.clabe, Kind.GIVEN_BACK, -centavos, details, payer, cause)
        transfer.returned = True
        return self.book(transfer.payer_clabe, Kind.RETURNED, centavos, details, payee, cause)

    def notify(self, account: Account) -> Notification:
        movements = account.unreported[account.notified :]
        account.notified = len(account.unreported)
        account.notifications_sent += 1
        return Notification(account.holder, account.notifications_sent, self.today, movements)

    def cut_statement(self, account: Account) -> Statement:
        movements, account.unreported, account.notified = account.unreported, [], 0
        account.statements_cut += 1
        account.last_statement = Statement(
            holder=account.holder,
            number=account.statements_cut,
            day=self.today,
            opening_centavos=account.balance_centavos - sum(m.centavos for m in movements),
            closing_centavos=account.balance_centavos,
            movements=movements,
            opened_on=movements[0].day,
            revision=account.restatements,
        )
        return account.last_statement

    def restate(self, account: Account, without: str | None) -> Statement:
        """Tell the last statement again under the next number, less a deposit that never was."""
        last = account.last_statement
        if last is None:
            raise BankError("the account has had no statement")
        gone = [n for n in last.movements if n.reference == without and n.kind == Kind.RECEIVED]
        if without is not None and not gone:
            raise BankError("only a deposit on the last statement can be taken out")
        centavos = sum(each.centavos for each in gone)
        account.balance_centavos -= centavos
        account.statements_cut += 1
        account.restatements += 1
        account.last_statement = replace(
            last,
            number=account.statements_cut,
            closing_centavos=last.closing_centavos - centavos,
            movements=[each for each in last.movements if each not in gone],
            revision=account.restatements,
        )
        return account.last_statement

    def _returnable(self, key: str) -> Transfer:
        """An order that was paid twice can come back twice, the older payment first."""
        paid = [
            t for t in self.transfers if key in (t.details.end_to_end_id, t.details.tracking_key)
        ]
        if not (key and paid):
            raise BankError(f"the bank has paid no order {key}")
        for transfer in paid:
            if not transfer.returned:
                return transfer
        raise BankError(f"order {key} has already been returned")
