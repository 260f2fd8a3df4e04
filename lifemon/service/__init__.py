"""What can be done to a test. The commands, the dashboard and the daemon all call this."""
