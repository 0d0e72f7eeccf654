"""What is due, and the scheduler that has it done."""
