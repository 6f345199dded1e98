"""One archive of the database and the stored files. docs/operating/backup.md gives its format."""
