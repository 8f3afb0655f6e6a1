"""Vendor files and hypnograms in; tables and signals out."""
