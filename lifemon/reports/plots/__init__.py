"""The plots. Everything here needs matplotlib, so it is imported only when something is drawn."""
