"""Procurement tenders, from prequalification to a registered contract."""
