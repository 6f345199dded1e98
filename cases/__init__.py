"""The Django app: stored facts and the workflows that append to them."""
