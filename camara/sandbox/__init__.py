"""A simulated bank and PAC behind their real protocols, generated portfolios, and the demo."""
