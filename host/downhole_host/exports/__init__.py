"""Results in other programs' formats: a file a format, and `catalogue` to list them."""
