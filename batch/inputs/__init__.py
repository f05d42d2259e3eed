"""What users hand to a command: flags, rule files and network files."""
