"""Money, the calendar, text and errors: what every other package stands on."""
