"""Meter readings: each point's series, and their sums."""
