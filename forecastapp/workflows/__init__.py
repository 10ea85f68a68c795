"""What spans the packages: runs, releases, uploads, backups and the demo, with their tasks and commands.

Start at `run.py` and `release.py`. The commands are in `management/commands/`.
"""
