"""Charts, described once for the page and for paper."""
