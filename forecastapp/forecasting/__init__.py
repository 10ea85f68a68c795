"""Cycles, runs and their stored stages."""
