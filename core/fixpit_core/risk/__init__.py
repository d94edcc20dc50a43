"""The risk protections: quote risk thresholds, order rate limits and the kill switch."""
