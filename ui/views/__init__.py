"""What people see in a terminal: messages, tables and progress."""
