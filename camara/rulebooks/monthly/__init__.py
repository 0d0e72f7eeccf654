"""What the rulebooks that settle by the month share: drafting, corrections, XML and PDF."""
