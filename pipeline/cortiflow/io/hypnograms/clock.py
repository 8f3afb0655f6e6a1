"""Clock times in hypnograms."""

import re
from datetime import date, datetime, time, timedelta

import numpy as np

from cortiflow.io.hypnograms.scores import Clock

_TIME = re.compile(
    r"(\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap])?\.?m?\.?(?:z|[+-]\d\d:?\d\d)?$"
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
DAY_S = 86_400


def is_clock_time(cell: str) -> bool:
    return bool(_TIME.search(cell.lower()))


def read_clocks(cells: list[str]) -> tuple[Clock, ...]:
    """Every reading of the cells as dates and times that keeps them closest together."""
    days, seconds = [], []
    for cell in map(str.lower, cells):
        match = _TIME.search(cell)
        if not match:
            raise ValueError(f'"{cell}" is not a clock time')
        hour = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
        seconds.append(
            3600 * hour + 60 * int(match[2]) + float((match[3] or "0").replace(",", "."))
        )
        days.append(cell[: match.start()].strip(" t,"))
    in_day_s = np.array(seconds)
    if not any(days):
        midnights = np.cumsum(np.diff(in_day_s, prepend=in_day_s[0]) < -DAY_S / 2)
        first = (datetime.min + timedelta(seconds=in_day_s[0] % DAY_S)).time()
        return (Clock(first, in_day_s + DAY_S * midnights - in_day_s[0]),)
    clocks = {}
    for day_first in (True, False):
        try:
            dates = {text: _date(text, day_first) for text in set(days)}
        except ValueError:
            continue
        since_s = in_day_s + [DAY_S * (dates[text] - dates[days[0]]).days for text in days]
        start = datetime.combine(dates[days[0]], time()) + timedelta(seconds=in_day_s[0])
        clocks[day_first] = Clock(start, since_s - since_s[0])
    if not clocks:
        raise ValueError(f'"{days[0]}" is not a date, or the dates change their form')
    shortest_s = min(np.ptp(clock.elapsed_s) for clock in clocks.values())
    return tuple(clock for clock in clocks.values() if np.ptp(clock.elapsed_s) == shortest_s)


def _date(text: str, day_first: bool) -> date:
    numbers = re.findall(r"\d+", text)
    named = [number for number, name in enumerate(_MONTHS, start=1) if name in text]
    if named and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        numbers, day_first = [day, str(named[0]), year], True
    if len(numbers) != 3:
        raise ValueError(text)
    if len(numbers[0]) == 4:
        return date(*map(int, numbers))
    day, month = numbers[:2] if day_first else numbers[1::-1]
    century = 0 if len(numbers[2]) == 4 else 1900 if int(numbers[2]) >= 85 else 2000
    return date(century + int(numbers[2]), int(month), int(day))
