"""The papers' claims, each with a verdict computed from the study."""
