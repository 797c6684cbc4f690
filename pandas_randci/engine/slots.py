"""Where each number stands in the tables that the kernels fill. A group has one row of each."""

# The first pass.
TALLY_WIDTH = 4
COUNT, TOTAL, LOWEST, HIGHEST = range(TALLY_WIDTH)

# The second pass fills one cache line: Σd, Σd², Σd³ and Σvd, then what it needs to go on.
STATE_WIDTH = 8
FIRST, SECOND, THIRD, WEIGHTED, SHRINK, ORIGIN, NEXT_WEIGHT = range(7)

# Its totals are those four sums, then Σv and Σv².
WEIGHT_SUM, WEIGHT_SQUARES = WEIGHTED + 1, WEIGHTED + 2
N_TOTALS = WEIGHT_SQUARES + 1
