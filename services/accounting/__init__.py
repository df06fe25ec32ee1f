"""Monthly balances, transmission losses and statements under ANRE 75/2002."""
