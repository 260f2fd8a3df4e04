"""From the ledger to specimens: which are on test, and what became of each."""
