"""The public calls, a file for each. They check the arguments and join the layers."""
