"""Ending a sentence whose last word is somebody's name."""


def full_stop(text: str) -> str:
    """A name such as "Example, Inc." brings its own."""
    return text if text.endswith(".") else f"{text}."
