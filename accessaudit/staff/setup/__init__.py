"""The company, its customers, end offices and accounts."""
