"""Other people's text, made safe to show on a terminal."""


def printable(text: str) -> str:
    """Control characters, line breaks and direction marks are shown as escapes, not obeyed."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
