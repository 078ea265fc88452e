"""A document's date. It stays the text that its author wrote, so no time zone can move it."""

import datetime
import re

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_MONTH_NUMBERS = {
    name: number for number, month in enumerate(_MONTHS, 1) for name in (month, month[:3])
}
_TIME = (
    r"(?P<time>(?:T|,? +)\d\d?(?::?\d\d){1,2}(?:[.,]\d+)? *(?:[ap]m)? *(?:[a-z]{1,4}|[-+][\d:]+)?)?"
)
_FORMS = [
    re.compile(f"(?P<date>{date}){_TIME}", re.ASCII | re.IGNORECASE)
    for date in (
        r"(?P<year>\d{4})(?P<dash>-?)(?P<month>\d\d)(?P=dash)(?P<day>\d\d)",
        r"(?P<day>\d\d?) +(?P<month>[a-z]+) +(?P<year>\d{4})",
    )
]
_ADVICE = "Write it as 2024-06-06 or 6 Jun 2024"


def calendar_date(written: str) -> tuple[str, bool]:
    """The date as written but without its time of day, and whether it had one.

    Raises `ValueError`, with a message for the author, if it is no calendar date.
    """
    written = written.strip()
    match = next(filter(None, (form.fullmatch(written) for form in _FORMS)), None)
    if match is None:
        if re.fullmatch(r"\d\d?([/.-])\d\d?\1\d{2,4}", written):
            raise ValueError(f"day and month can be read either way round. {_ADVICE}")
        raise ValueError(f"this is not a calendar date. {_ADVICE}")
    month = match["month"].lower()
    number = int(month) if month.isdigit() else _MONTH_NUMBERS.get(month)
    if number is None:
        raise ValueError(f'"{match["month"]}" is not a month. {_ADVICE}')
    try:
        datetime.date(int(match["year"]), number, int(match["day"]))
    except ValueError:
        raise ValueError("the calendar has no such day") from None
    return match["date"], match["time"] is not None
