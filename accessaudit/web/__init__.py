"""What the portals share: page guards, form fields, lists and navigation."""
