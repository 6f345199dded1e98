"""The history, and the people who have access."""
