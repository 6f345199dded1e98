"""The forms for a case's steps, shared by the portals and the API."""
