"""One module for each part of the product: its records, its requests and its operations."""
