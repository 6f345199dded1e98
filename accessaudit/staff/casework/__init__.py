"""Today's work, the calendar, cases and search."""
