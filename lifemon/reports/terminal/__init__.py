"""Plain text, for the terminal, the alerts and the manager's mail."""
