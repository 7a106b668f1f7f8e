"""Energy balances and indicators, of a live run or of its log."""
