"""What a stop assumes: the model, one population, a sound clock, and survivors that are known."""
