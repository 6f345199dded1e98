"""Today's work, the calendar, the filing board, cases and search."""
