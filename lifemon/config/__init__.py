"""Reading and checking lifemon.toml."""
