"""What a rule runs: read files, call the science, write files."""
