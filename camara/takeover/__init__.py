"""Taking over a running portfolio, and comparing our lines with those of the system before."""
