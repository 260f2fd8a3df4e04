"""One module for each way of sending. Each is slow to import, so only those in use are."""
