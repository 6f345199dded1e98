"""Case files: one account's story, run through the real workflows and sweep."""
