"""What the rest of the engine is made of: arrays, periods, hierarchies and demand. Start at `demand.py`."""
