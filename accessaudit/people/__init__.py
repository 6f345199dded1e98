"""Getting in: the first run, sign-in, invitations and one's own profile."""
