"""Whether the Weibull fits, and what explains the data if it does not."""
