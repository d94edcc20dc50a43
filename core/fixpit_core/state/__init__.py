"""What the exchange holds: orders, books, auctions, and the ledger that changes them. No rules."""
