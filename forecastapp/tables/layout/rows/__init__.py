"""The steps of `tidying.py`: each leaves rows out, fills them in or turns their sign, and says so."""
