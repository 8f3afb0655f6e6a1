"""The continuum model of the rat cortex (Sleigh et al. 2010)."""
