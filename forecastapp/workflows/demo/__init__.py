"""The generated company that `forecastapp demo` serves. Start at `build.py`."""
