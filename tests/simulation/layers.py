"""The safety net of one portfolio as the rules describe it, in the test's own books.

It is told of every transfer and every letter, and works out what must follow. From the product it
takes only who got the odd centavo of a split, once it has checked the split.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from decimal import Decimal

CENTAVO = Decimal("0.01")
OPERATOR = "CDEC"
PURPOSES = {1: "guarantee", 2: "reserve", 4: "reserve"}


class WrongLayerError(AssertionError):
    pass


@dataclass(eq=False)
class Part:
    """Of a draw. `owner` is whose money it is, and `paper` says that it has to be claimed."""

    number: int
    layer: int
    owner: str
    paper: bool
    amount: Decimal
    awaited: bool = False
    owed: Decimal = Decimal(0)


def require(what, found, expected):
    if found != expected:
        raise WrongLayerError(f"{what}: {found}, where the rules give {expected}")


def require_shared(what, found, amount, room, slack=CENTAVO):
    """All of the amount that there is room for, in proportion. Returns how much that is."""
    whole = sum(room.values())
    amount = max(min(amount, whole), 0)
    require(what, sum(found.values()), amount)
    for key in {*found, *room}:
        fair = amount * room.get(key, 0) / whole if whole else 0
        if abs(found.get(key, 0) - fair) >= slack:
            raise WrongLayerError(f"{what}: {found.get(key, 0)} for {key}, whose share is {fair}")
    return amount


class Layers:
    def __init__(self):
        # By party and purpose, in pesos.
        self.cash, self.letters, self.to_restore = Counter(), Counter(), Counter()
        self.debt, self._fee, self._for_sellers = Counter(), Counter(), Counter()
        self._brought, self._recovered, self._line_refused = Counter(), Counter(), set()
        self.parts = defaultdict(list)
        # Of each party written off: by layer and bearer, what is not yet recovered.
        self.losses = {}

    @property
    def for_sellers(self):
        """All that has come in for them, from the buyers or in their place."""
        return sum(min(due, self._brought[party]) for party, due in self._for_sellers.items())

    @property
    def lacking(self):
        return sum(self._for_sellers.values()) - self.for_sellers

    def billed(self, party, amount, fee):
        self.debt[party], self._fee[party], self._for_sellers[party] = amount, fee, amount - fee

    def to_cure(self, party):
        return self.debt[party] + sum(
            max(self.to_restore[party, each], 0) for each in ("reserve", "guarantee")
        )

    def paid(self, party, amount):
        if party in self.losses:
            self._brought[party] += amount
            self._recovered[party] += amount
            return
        amount -= self._pay(party, amount)
        for key in ((party, "reserve"), (party, "guarantee")):
            back = max(min(amount, self.to_restore[key]), 0)
            self._move(key, back)
            amount -= back

    def drawn(self, party, parts, line):
        """Judges a draw, which may be empty. `line` is the credit line's limit."""
        earlier, left = self.parts[party], list(parts)
        awaited = [part for part in earlier if part.awaited]
        own = self.debt[party] - sum(part.amount for part in awaited if part.layer < 3)
        need = self._unpaid(party) - sum(p.amount if p.awaited else p.owed for p in earlier)
        for layer, paper, room in self._tiers(party, line):
            found = [part for part in left if (part.layer, part.paper) == (layer, paper)]
            left = [part for part in left if part not in found]
            amounts = {part.owner: part.amount for part in found}
            what = f"layer {layer} for {party}"
            taken = require_shared(what, amounts, own if layer < 3 else need, room)
            own, need = own - taken, need - taken
        require(f"drawn for {party} beyond its layers", left, [])
        for part in parts:
            earlier.append(part)
            part.awaited = part.paper
            if not part.paper:
                self._spend(party, part, part.amount)
            elif part.layer != 3:
                key = part.owner, PURPOSES[part.layer]
                self.letters[key] -= part.amount
                self.to_restore[key] += part.amount * (part.layer < 3)

    def arrived(self, party, part, amount):
        part.awaited = False
        if part.layer < 3:
            self._move((party, PURPOSES[part.layer]), amount)
        elif part.layer == 4:
            self.cash[part.owner, "reserve"] += amount
        self._spend(party, part, min(amount, part.amount))

    def given_up(self, party, part):
        part.awaited = False
        if part.layer == 3:
            self._line_refused.add(party)

    def repaid(self, owed):
        """Judges what each part is still owed, given by its number."""
        for party, parts in self.parts.items():
            surplus = sum(part.owed for part in parts) - self._unpaid(party)
            for layer in (4, 3):
                room = {part: part.owed for part in parts if part.layer == layer}
                found = {part: part.owed - owed[part.number] for part in room}
                surplus -= require_shared(f"repaid to layer {layer}", found, surplus, room)
                for part, amount in found.items():
                    part.owed -= amount
                    self.cash[part.owner, "reserve"] += amount * (layer == 4)

    def written_off(self, party, found, sellers):
        """Judges the losses, given by layer and bearer. `sellers` has what each was due."""
        expected = Counter({(0, OPERATOR): min(self.debt[party], self._fee[party])})
        for part in self.parts[party]:
            expected[part.layer, part.owner] += part.owed
            part.owed = 0
        require("the losses", {k: n for k, n in found.items() if k[0] < 5}, dict(+expected))
        borne = {bearer: n for (layer, bearer), n in found.items() if layer == 5}
        rest = self.debt.pop(party) - expected.total()
        require_shared("the sellers' loss", borne, rest, sellers, 3 * CENTAVO)
        self.losses[party] = dict(found)

    def recovered(self, party, owed):
        """Judges what is left of each loss."""
        losses, amount = self.losses[party], self._recovered.pop(party, 0)
        for layer in (5, 4, 3, 0):
            room = {key: n for key, n in losses.items() if key[0] == layer}
            found = {key: n - owed[key] for key, n in room.items()}
            what = f"recovered by layer {layer}"
            # One bearer may have several parts, each with its own odd centavo.
            amount -= require_shared(what, found, amount, room, 4 * CENTAVO)
            for (_, bearer), back in found.items():
                self.cash[bearer, "reserve"] += back * (layer == 4)
        self.losses[party] = dict(owed)

    def _tiers(self, party, line):
        is_ssb, holdings = party.startswith("S"), ((False, self.cash), (True, self.letters))
        for layer in (1,) if is_ssb else (1, 2):
            for paper, held in holdings:
                yield layer, paper, {party: held[party, PURPOSES[layer]]}
        if is_ssb:
            return
        lent = [part for parts in self.parts.values() for part in parts if part.layer == 3]
        line -= sum(part.amount if part.awaited else part.owed for part in lent)
        yield 3, True, {OPERATOR: 0 if party in self._line_refused else max(line, 0)}
        for paper, held in holdings:
            yield (
                4,
                paper,
                {o: n for (o, use), n in held.items() if use == "reserve" and o != party},
            )

    def _unpaid(self, party):
        """The fee is the last thing that a party pays."""
        return max(self.debt[party] - self._fee[party], 0)

    def _spend(self, party, part, amount):
        if part.layer < 3:
            self._move((party, PURPOSES[part.layer]), -self._pay(party, amount))
            return
        part.owed = amount
        self._brought[party] += amount
        self.cash[part.owner, "reserve"] -= amount * (part.layer == 4)

    def _pay(self, party, most):
        amount = min(most, self.debt[party])
        self.debt[party] -= amount
        self._brought[party] += amount
        return amount

    def _move(self, key, amount):
        self.cash[key] += amount
        self.to_restore[key] -= amount
