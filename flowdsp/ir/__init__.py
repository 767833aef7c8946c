"""The few operations and number formats that every block lowers to."""
