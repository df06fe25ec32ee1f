"""Bilateral contracts: their register, their daily quantities, and net positions."""
