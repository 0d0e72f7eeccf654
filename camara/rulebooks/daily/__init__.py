"""The daily market's statements: issuing, checking and printing them."""
