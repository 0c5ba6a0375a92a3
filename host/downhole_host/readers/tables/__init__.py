"""Tables: `reader` takes any layout, and a file for each kind gives it meaning."""
