"""Meter readings, summed into metered positions."""
