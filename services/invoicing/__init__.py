"""Statements become numbered invoices."""
