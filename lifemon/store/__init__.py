"""The database: ledger, file positions, assessments and outbox."""
