"""Which alerts an assessment calls for, and how they are delivered."""
