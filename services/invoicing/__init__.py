"""Money: daily notes, invoices, payments, disputes and the ledger."""
