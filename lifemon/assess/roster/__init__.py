"""From the ledger to specimens: who is on test, and what became of each."""
