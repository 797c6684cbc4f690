"""The rules that turn a plan's rows into sums, each written once for arrays and queries."""
