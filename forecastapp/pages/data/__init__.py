"""The pages under Data, a module for each tab. Start at `files.py`; `wizard.py` imports a file."""
