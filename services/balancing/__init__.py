"""Balancing offers, the merit order and activations."""
