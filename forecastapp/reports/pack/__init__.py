"""What the meeting pack says, as plain data that the deck and the page both draw.

Start at `content.py` for its shape, and `building.py` for the order of its sections.
"""
