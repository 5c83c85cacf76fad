"""The confkit command."""
