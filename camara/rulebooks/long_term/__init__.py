"""The long-term auctions' contracts, by the Auction Manual and the clearing house's Guide."""
