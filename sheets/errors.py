"""The one error that reading a file raises."""


class SheetError(ValueError):
    """A file, or a value in it, cannot be read. The message names the cause and the fix."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message if line is None else f"Line {line}: {message}")
        self.line, self.reason = line, message


def quoted(value: str) -> str:
    """A user's value as a message shows it: in quotes, on one line, and short."""
    shown = "".join(c if c.isprintable() else " " for c in value[:60])
    return f'"{shown}…"' if len(value) > 60 else f'"{shown}"'
