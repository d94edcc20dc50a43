"""Market data over FIX: prices, reference data and trading states."""
