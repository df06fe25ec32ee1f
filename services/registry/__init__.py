"""Participants, units and metering points, with effective dates."""
