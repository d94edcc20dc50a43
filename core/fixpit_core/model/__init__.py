"""The words of the rule book: prices, series, terms, settings, refusals and the calendar."""
