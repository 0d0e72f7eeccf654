"""The bank's operations. Each is one transaction on its folder."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path

from camara.sandbox.bank import camt, columns, netcash, pain001, pain002
from camara.sandbox.bank.books import Account, Kind, Party
from camara.sandbox.bank.execution import execute
from camara.sandbox.bank.faults import Answer, Cut, Faults, Letter, Mishap
from camara.sandbox.bank.keys import key_body, public_line
from camara.sandbox.bank.store import State, Store
from camara.sandbox.bank.values import BankError, checked_clabe, checked_text, to_centavos, to_pesos


@dataclass(frozen=True)
class Payment:
    """An outgoing transfer that the bank has executed."""

    end_to_end_id: str
    message_id: str
    payer_clabe: str
    payee_clabe: str
    payee_name: str
    amount: Decimal
    concept: str
    day: date
    returned: bool
    tracking_key: str = field(default="", compare=False)
    # Of the upload that ordered it, which is all that tells apart orders with no id.
    file_name: str = field(default="", compare=False)


class Bank:
    """A bank that lives in a folder, which any number of threads and processes may share."""

    def __init__(self, folder: Path) -> None:
        self.store = Store(folder)

    @property
    def today(self) -> date:
        """The operating day. Until `set_date` there is none, and no money can move."""
        return self.store.read().books.today

    def set_date(self, day: date) -> None:
        """Moves the operating day forward. An earlier day is ignored."""
        with self.store.transaction() as state:
            state.books.day = max(day, state.books.day or day)

    def open_account(
        self, clabe: str, holder: str, rfc: str, balance: Decimal = Decimal(0)
    ) -> None:
        """Opens an account of the client. One that has had a movement stays as it is."""
        account = Account(_party(clabe, holder, rfc))
        with self.store.transaction() as state:
            account = state.books.accounts.setdefault(clabe, account)
            if balance > 0 and not (account.unreported or account.statements_cut):
                account.balance_centavos = to_centavos(balance)

    def move(self, clabe: str, to: str, amount: Decimal) -> str:
        """Books a transfer between two accounts of the client, as made in the bank's own site."""
        with self.store.transaction() as state:
            books, centavos = state.books, to_centavos(amount)
            if books.account(clabe).balance_centavos < centavos:
                raise BankError(f"{clabe} does not hold {amount}")
            details, sender = books.details("TRASPASO"), books.account(clabe).holder
            books.book(clabe, Kind.SENT, -centavos, details, books.account(to).holder)
            return books.book(to, Kind.RECEIVED, centavos, details, sender)

    def deposit(
        self,
        clabe: str,
        amount: Decimal,
        concept: str,
        *,
        payer_clabe: str,
        payer_name: str,
        payer_rfc: str,
    ) -> str:
        """Books an incoming SPEI, and returns its reference on the statement."""
        payer = _party(payer_clabe, payer_name, payer_rfc)
        return self._book(clabe, Kind.RECEIVED, to_centavos(amount), concept, payer)

    def charge_fee(self, clabe: str, amount: Decimal, text: str) -> str:
        """Books a fee, even if it overdraws the account."""
        return self._book(clabe, Kind.FEE, -to_centavos(amount), text)

    def take_back(self, clabe: str, amount: Decimal, text: str) -> str:
        """Books a debit that no order asked for, such as the reversal of a deposit."""
        return self._book(clabe, Kind.GIVEN_BACK, -to_centavos(amount), text)

    def pay_interest(self, clabe: str, amount: Decimal) -> str:
        return self._book(clabe, Kind.INTEREST, to_centavos(amount), "PAGO DE INTERESES")

    def register_payees(self, clabes: Mapping[str, str]) -> None:
        """Registers accounts by an id each, for the layouts that do not give a whole CLABE."""
        with self.store.transaction() as state:
            state.books.registered_payees |= clabes

    def upload(self, name: str, content: bytes) -> None:
        """Takes a file as the bank's own site does, even one that it has had before."""
        with self.store.locked():
            (self.store.uploads / Path(name).name).write_bytes(content)
        self.process()

    def block_payee(self, clabe: str) -> None:
        """Makes the bank reject orders to this account, with AC06."""
        with self.store.transaction() as state:
            state.books.blocked_payees = sorted({*state.books.blocked_payees, checked_clabe(clabe)})

    def unblock_payee(self, clabe: str) -> None:
        with self.store.transaction() as state:
            state.books.blocked_payees = sorted(set(state.books.blocked_payees) - {clabe})

    def reject_order(self, end_to_end_id: str, code: str = "AC06") -> None:
        """Makes the bank reject this order when it comes, with an ISO 20022 reason."""
        if not re.fullmatch("[A-Z]{2}[A-Z0-9]{2}", code):
            raise BankError(f"a reason is four characters, such as AC04, not {code!r}")
        with self.store.transaction() as state:
            state.books.doomed_orders[end_to_end_id] = code

    def restate(self, clabe: str, without: str | None = None) -> None:
        """Writes the last statement again, less the deposit with that reference."""
        with self.store.transaction() as state:
            told = state.books.restate(state.books.account(clabe), without)
            self._send(state, Answer.STATEMENT, f"camt053-{clabe}.xml", camt.write_statement(told))

    def refuse_duplicates(self, refuse: bool) -> None:
        """Makes the bank reject a repeated MsgId, with DU01, instead of paying it again."""
        with self.store.transaction() as state:
            state.books.refuses_duplicates = refuse

    def return_payment(self, key: str, cause: str = "03") -> str:
        """Credits an order back, by its id or clave de rastreo. Returns the credit's reference."""
        if not re.fullmatch("[0-9]{2}", cause):
            raise BankError(f"a SPEI return cause is two digits, not {cause!r}")
        with self.store.transaction() as state:
            return state.books.return_transfer(key, cause)

    def balance(self, clabe: str) -> Decimal:
        return to_pesos(self.store.read().books.account(clabe).balance_centavos)

    def payments(self) -> list[Payment]:
        """Every outgoing transfer, in the order of execution."""
        return [
            Payment(
                end_to_end_id=transfer.details.end_to_end_id,
                message_id=transfer.details.message_id,
                payer_clabe=transfer.payer_clabe,
                payee_clabe=transfer.payee.clabe,
                payee_name=transfer.payee.name,
                amount=to_pesos(transfer.centavos),
                concept=transfer.details.concept,
                day=transfer.day,
                returned=transfer.returned,
                tracking_key=transfer.details.tracking_key,
                file_name=transfer.file_name,
            )
            for transfer in self.store.read().books.transfers
        ]

    def files_received(self) -> list[str]:
        """The name of each file handed over, as often as it was, whether executed yet or not."""
        with self.store.locked():
            return [path.name for path in (*self.store.taken(), *self.store.waiting())]

    def files_waiting(self) -> list[str]:
        with self.store.locked():
            return [path.name for path in self.store.waiting()]

    def process(self) -> None:
        """Executes every complete upload, in order of name. A pain.001 gets a pain.002."""
        while self._process_next():
            pass

    def cut_statements(self) -> None:
        """Writes a camt.053 for each account that has movements not yet reported."""
        with self.store.transaction() as state:
            for clabe, account in state.books.accounts.items():
                if account.unreported:
                    statement = camt.write_statement(state.books.cut_statement(account))
                    self._send(state, Answer.STATEMENT, f"camt053-{clabe}.xml", statement)

    def send_notifications(self) -> None:
        """Writes a camt.054 of each account's movements that no file has shown yet."""
        with self.store.transaction() as state:
            for clabe, account in state.books.accounts.items():
                if account.unreported[account.notified :]:
                    notification = camt.write_notification(state.books.notify(account))
                    self._send(state, Answer.NOTIFICATION, f"camt054-{clabe}.xml", notification)

    @property
    def faults(self) -> Faults:
        """A copy of what has been asked for below, and of what has come of it."""
        return self.store.read().faults

    def cut_next(self, cut: Cut) -> None:
        """Makes the server hang up the next time that a client gets to that point."""
        with self.store.transaction() as state:
            state.faults.cuts.append(cut)

    def mishandle_next(self, answer: Answer, mishap: Mishap) -> None:
        """Requests for one kind of file apply to its next ones in turn."""
        if (answer, mishap) == (Answer.STATEMENT, Mishap.LOSE):
            raise BankError("a bank can always give a statement again: withhold it instead")
        with self.store.transaction() as state:
            state.faults.mishaps.append((answer, mishap))

    def delay_processing(self, delay: bool) -> None:
        """Meanwhile, files that are handed over stay in `/in`."""
        with self.store.transaction() as state:
            state.faults.delays_processing = delay

    def release(self, *, newest_first: bool = False) -> None:
        """Sends what was withheld, and the repeats, under names that sort after all others."""
        with self.store.transaction() as state:
            letters, state.faults.withheld = state.faults.withheld, []
            for letter in reversed(letters) if newest_first else letters:
                self.store.stage(state, letter.name, letter.text.encode())

    def behave(self) -> None:
        """Forgets every request to misbehave, and sends what was withheld."""
        with self.store.transaction() as state:
            state.faults = Faults(withheld=state.faults.withheld, struck=state.faults.struck)
        self.release()

    @property
    def host_key(self) -> str:
        """The server's public key, as an OpenSSH line."""
        return public_line(self.store.host_key.read_bytes())

    def authorize(self, username: str, public_key: str) -> None:
        """Lets a user in with this OpenSSH public key line, besides any that it already has."""
        body = key_body(public_key)
        with self.store.transaction() as state:
            keys = state.authorized_keys
            keys[username] = sorted({*keys.get(username, []), body})

    def _book(
        self, clabe: str, kind: Kind, centavos: int, text: str, counterparty: Party | None = None
    ) -> str:
        with self.store.transaction() as state:
            details = state.books.details(checked_text(text, "concepto"))
            return state.books.book(clabe, kind, centavos, details, counterparty)

    def _process_next(self) -> bool:
        with self.store.transaction() as state:
            upload = None if state.faults.delays_processing else self.store.take_upload(state)
            if upload is None:
                return False
            content, books = upload.read_bytes(), state.books
            earlier = len(books.transfers)
            if read := columns.reader_of(content):
                execute(books, read(content, books))
            elif netcash.is_netcash(content):
                execute(books, netcash.read(content, books.accounts, books.client))
            else:
                verdict = execute(books, pain001.read(content))
                reply = pain002.write(verdict, state.files_read, books.today)
                self._send(state, Answer.REPLY, "pain002.xml", reply)
            for transfer in books.transfers[earlier:]:
                transfer.file_name = upload.name
            return True

    def _send(self, state: State, answer: Answer, name: str, content: bytes) -> None:
        if state.faults.let_through(answer, Letter(name, content.decode())):
            self.store.stage(state, name, content)


def _party(clabe: str, name: str, rfc: str) -> Party:
    return Party(checked_clabe(clabe), checked_text(name, "name"), checked_text(rfc, "RFC", 13))
