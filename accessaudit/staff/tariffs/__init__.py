"""A company's tariffs, rates and readings."""
