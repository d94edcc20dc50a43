"""Small tools that know nothing of FIX or of trading."""
