"""The status document. Free of numpy and scipy, so that showing a stored one is quick."""
