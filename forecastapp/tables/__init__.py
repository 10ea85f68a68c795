"""Files to and from data frames."""
