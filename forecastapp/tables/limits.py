"""How large a file may be, which docs/files.md states, and how far ahead a forecast may go."""

LARGEST_BYTES = 2**30  # as sent, and unpacked
LONGEST_LINE_BYTES = 2**22
MOST_ROWS = 20_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 200_000_000
MOST_WORKBOOK_CELLS = 25_000_000
WORKBOOK_MEMORY_BYTES = 3 * 2**30
MOST_YEARS = 50
MOST_YEARS_AHEAD = 5
MOST_SERIES_PERIODS = 60_000_000
SPLIT_IT = "Split it by year or by product group."
