"""The month's end: imbalance prices and statements."""
