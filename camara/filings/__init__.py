"""What parties ask of the house: requests with documents, steps and deadlines."""
