"""The editions of the formulas.

A close records its edition, and always replays under it. The first close of a later edition
calculates again the periods that the mended formula touches, and bills the differences.
"""

from enum import IntEnum


class Edition(IntEnum):
    # A partly operating plant's missing part is held, and is also retained as a deficit.
    FIRST = 1
    # The missing part is billed and held (Auction Manual 4.9.2(d)(iii) and 4.9.4(e)(iii)).
    MISSING_PART_BILLED = 2


CURRENT_EDITION = max(Edition)
