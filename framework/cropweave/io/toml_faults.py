"""Says why a line is not TOML, in the terms of the person who typed it."""

import re

_CAUSES = {
    r"[\u201c\u201d\u2018\u2019\u201e]": 'Use straight quotation marks (").',
    r"[=\[,]\s*[\u2212\u2013]\s*\d": "Use a hyphen for a minus sign.",
    r"""^\s*[^=\[\]{}"'\s\d][^=]*$|^[^=\[\]]*$""": "Each line is name = value. Start a title or a remark with #.",
    r"=\s*(?!\d{4}-\d\d-\d\d)\d{1,4}([-./])\w+\1\d+": "Write a date as year-month-day, such as 1991-06-08.",
    r"=\s*[+-]?\d+,\d": "Write numbers with a decimal point, not a decimal comma, and no mark for thousands.",
    r"=\s*[+-]?(?:\.\d|\d+\.(?!\d))": "A decimal point needs a digit on each side.",
    r'"[^"]*\\': "Write a path with / in place of \\, or put it in 'single quotes'.",
    r"=\s*(?:True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*(?!true|false|inf|nan)[^\W\d]": "Put text in quotation marks.",
    r";": "Separate values with commas, and start a remark with #.",
}


def explained(error: ValueError, text: str) -> str:
    """The parser's complaint, with the line that it is about and the likely remedy."""
    place = re.search(r"at line (\d+)", str(error))
    line = (text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2])[:200]
    remedy = next((remedy for pattern, remedy in _CAUSES.items() if re.search(pattern, line)), "")
    return f"{error}.\n  {line.strip()}\n{remedy}".rstrip()
