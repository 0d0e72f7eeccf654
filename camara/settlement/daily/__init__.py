"""The daily market's rulebook: its calendar, and the place of each charge on a statement."""
