"""Threads, file watching and reloading around the service layer."""
