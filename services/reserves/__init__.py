"""Reserve auctions and contracts, and the payment for the capacity provided."""
