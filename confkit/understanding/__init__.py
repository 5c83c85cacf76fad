"""From scored words to slots and dialogue actions."""
