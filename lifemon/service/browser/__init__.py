"""What the pages can do beyond reading: set a test up, enter for it, and analyse a file."""
