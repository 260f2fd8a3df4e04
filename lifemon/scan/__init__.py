"""Which files changed, where each came from, and the ledger entries that follow."""
