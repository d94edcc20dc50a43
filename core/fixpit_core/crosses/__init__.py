"""Paired orders: the auction machinery, the Solicitation Mechanism, PIXL and QCCs."""
