"""All chance comes from the seed."""

import random
from decimal import Decimal


class Dice(random.Random):
    """Each subject has its own, so that a change in one part leaves the others' draws alone."""

    def __init__(self, seed, *subject):
        super().__init__(repr((seed, *subject)))
        self._seed = seed

    def chance(self, probability):
        return self.random() < probability

    def pesos(self, least, most):
        return Decimal(self.randint(least * 100, most * 100)).scaleb(-2)

    def deck(self, cards):
        """Deals every card before any comes again. Four seeds in a row begin with them all."""
        first = cards[self._seed % 4 :: 4]
        rest = [card for place, card in enumerate(cards) if place % 4 != self._seed % 4]
        yield from self.sample(first, len(first)) + self.sample(rest, len(rest))
        while True:
            yield from self.sample(cards, len(cards))
