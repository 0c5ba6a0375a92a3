"""Charts drawn by matplotlib, and the fonts that they are lettered in."""
