"""The pricing methods that a rulebook names. Settlement and the estimator share them."""
