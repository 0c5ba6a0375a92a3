"""Results in other programs' formats: a file a format, and `formats` to list them."""
