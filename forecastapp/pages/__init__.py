"""The web pages: a package for each part of the navigation, with its own addresses, views and forms.

Start at `common/context.py`, which every view of a plan goes through.
"""
