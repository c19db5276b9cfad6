"""What to give up: the levels, and the choice among them."""
