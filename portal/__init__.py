"""What a customer's own people see, and how they are invited."""
