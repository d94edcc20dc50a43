"""Between FIX messages and the core: orders and quotes in, reports and notices out. Nothing here sends."""
