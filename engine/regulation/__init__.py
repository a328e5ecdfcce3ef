"""Basel, UCITS, SEC 18f-4 and house limits."""
