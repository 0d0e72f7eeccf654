"""When the bank misbehaves, and how."""

from camara.sandbox.bank import Answer, Cut, Mishap
from tests.simulation.dice import Dice
from tests.simulation.mortal import AT_THE_RENAME, IN_A_SYNC
from tests.support.little_book import TRUST

ON_DELIVERY = [
    *AT_THE_RENAME,
    "anywhere",
    Cut.MID_UPLOAD,
    Cut.BEFORE_RENAME,
    Cut.AFTER_RENAME,
    None,
]
ON_EXECUTION = [*Mishap, "delay", "block", "block in silence", None]
DAILY = [
    (Answer.STATEMENT, Mishap.WITHHOLD),
    (Answer.STATEMENT, Mishap.REPEAT),
    (Answer.NOTIFICATION, Mishap.WITHHOLD),
    (Answer.NOTIFICATION, Mishap.REPEAT),
    Cut.MID_DOWNLOAD,
    "fee",
    "interest",
    "return",
    "return",
    None,
]
# Of ending a delay, and unblocking payees.
DAILY_CHANCE_TO_RELENT = 0.6


class Mischief:
    def __init__(self, house, on_delivery, on_execution):
        self._house, self._dice = house, Dice(house.seed, "mischief")
        self._daily = self._dice.deck(DAILY)
        self._on_delivery = self._dice.deck(on_delivery)
        self._on_execution = self._dice.deck(on_execution)
        self._blocked = []
        # A death at the rename that was last asked for, and how many such there had been by then.
        self._doom = None, 0

    def begin_day(self):
        bank, dice = self._house.bank, self._dice
        if dice.chance(DAILY_CHANCE_TO_RELENT):
            self._relent()
        if bank.faults.withheld and dice.chance(0.5):
            newest_first = dice.chance(0.5)
            self._house.note("withheld files come", "newest first" * newest_first)
            bank.release(newest_first=newest_first)
        self._play(next(self._daily))
        if dice.chance(0.3):
            self._notify()

    def meet_delivery(self, payees):
        """Lays traps for a file that is about to leave. Returns where its sender is to die."""
        if self._house.calm:
            return None
        bank, fate = self._house.bank, next(self._on_execution)
        if fate == "delay":
            self._house.note("processing is delayed")
            bank.delay_processing(True)
        elif fate == "block":
            self._block(payees)
        elif fate == "block in silence":
            # No statement ever makes up for a lost rejection.
            self._block(payees)
            self._play((Answer.REPLY, Mishap.LOSE))
        elif fate:
            self._play((Answer.REPLY, fate))
            # Only with no statement either is the house left in the dark.
            if self._dice.chance(0.6):
                self._play((Answer.STATEMENT, Mishap.WITHHOLD))
            if self._dice.chance(0.3):
                self._block(payees)
        return self._trap()

    def _trap(self):
        trap, deaths = self._doom
        # A sync that was cut short before its rename leaves the trap for the next.
        if trap is None or self._house.reached[f"killed {trap}"] > deaths:
            trap, self._doom = next(self._on_delivery), (None, 0)
        if trap == "anywhere":
            return IN_A_SYNC
        if trap in AT_THE_RENAME:
            self._doom = trap, self._house.reached[f"killed {trap}"]
            return {trap: AT_THE_RENAME[trap]}
        self._play(trap)
        return None

    def stop(self):
        self._house.bank.behave()
        self._relent()

    def _play(self, card):
        house, bank = self._house, self._house.bank
        if isinstance(card, Cut):
            house.note("the bank will cut", card)
            bank.cut_next(card)
        elif isinstance(card, tuple):
            house.note("the bank will", f"{card[1]} a {card[0].name.lower()}")
            bank.mishandle_next(*card)
            if card[0] == Answer.NOTIFICATION:
                self._notify()
        elif card == "fee":
            house.note("a bank fee", amount := self._dice.pesos(1, 900))
            bank.charge_fee(TRUST, amount, "COMISION")
        elif card == "interest":
            house.note("bank interest", amount := self._dice.pesos(1, 90))
            bank.pay_interest(TRUST, amount)
        elif card == "return" and (kept := [p for p in bank.payments() if not p.returned]):
            payment = self._dice.choice(kept[-4:])
            house.note("a payment is returned", f"{payment.concept} of {payment.file_name}")
            bank.return_payment(payment.tracking_key)

    def _notify(self):
        self._house.note("the bank notifies")
        self._house.bank.send_notifications()

    def _block(self, payees):
        self._blocked.append(self._dice.choice(payees))
        self._house.note("a payee is blocked", self._blocked[-1])
        self._house.bank.block_payee(self._blocked[-1])

    def _relent(self):
        bank = self._house.bank
        if bank.faults.delays_processing:
            self._house.note("processing resumes")
            bank.delay_processing(False)
        bank.process()
        while self._blocked:
            bank.unblock_payee(self._blocked.pop())
