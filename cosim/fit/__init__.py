"""Fits a building to measurements."""
