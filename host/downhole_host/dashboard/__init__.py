"""The page that `downhole host` serves. Its routes serve that page alone."""
