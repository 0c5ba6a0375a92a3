"""Running a sounding: actions, records and plans, and what is said of them."""
