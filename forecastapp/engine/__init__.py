"""Arrays in, arrays out. Rows are series and columns are periods; missing is NaN.

Start at `statistical/forecast.py`. Nothing here knows of Django or of files.
"""
