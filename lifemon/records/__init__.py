"""What the layers share. Free of numpy and scipy, so that showing a stored status is quick."""
