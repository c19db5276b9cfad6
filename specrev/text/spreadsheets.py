"""Users' text in CSV files."""

from specrev.errors import printable


def spreadsheet_text(text: str) -> str:
    """One line, with a `'` before it if a spreadsheet would run it as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(tuple("=+-@'＝＋－＠")) else text
