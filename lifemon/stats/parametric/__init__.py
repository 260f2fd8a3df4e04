"""Life distributions, fitted by maximum likelihood."""
