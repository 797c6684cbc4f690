"""What every layer may use: array types, checks of single values, warnings and progress."""
