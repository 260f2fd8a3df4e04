"""The plots. Their modules need matplotlib, so they are imported only when something is drawn."""
