"""Arrays in, arrays out. Rows are series and columns are periods; missing is NaN."""
