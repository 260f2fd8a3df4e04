"""The watcher, the one pipeline, and schedules."""
