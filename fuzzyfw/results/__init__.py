"""What a command found, as plain data: the record, its tables and its JSON."""
