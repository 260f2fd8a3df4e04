"""Every word and unit that lifemon knows, and what a heading made of them says."""
