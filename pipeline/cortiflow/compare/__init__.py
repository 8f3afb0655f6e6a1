"""Statistics across recordings, side-by-side tables and the papers' claims."""
