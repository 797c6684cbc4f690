"""Keys: numbering the groups, hashing them and matching them by value."""
