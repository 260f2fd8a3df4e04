"""The plots. Their modules need matplotlib, so they are imported only when something is drawn."""

# More overlaid bands than this turn to mud, so each group then gets plots of its own.
MOST_BANDS = 3
