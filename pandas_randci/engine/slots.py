"""Where each number stands in the tables that the kernels fill. A group has one row of each."""

# The first pass.
TALLY_WIDTH = 4
COUNT, TOTAL, LOWEST, HIGHEST = range(TALLY_WIDTH)

# The second pass fills one cache line: Σd to Σd⁴ and Σvd, then what it needs to go on.
STATE_WIDTH = 8
FIRST, SECOND, THIRD, FOURTH, WEIGHTED, SHRINK, ORIGIN, NEXT_WEIGHT = range(STATE_WIDTH)

# Its totals are those five sums, then Σv and Σv².
WEIGHT_SUM, WEIGHT_SQUARES = WEIGHTED + 1, WEIGHTED + 2
N_TOTALS = WEIGHT_SQUARES + 1

# What `describe` makes of them.
N_DESCRIBED = 5
MEAN, STD, SKEW, KURTOSIS, WEIGHTED_DEVIATIONS = range(N_DESCRIBED)

# A single pass fills one cache line too: the count and Σd to Σd⁴, the range, and d's origin.
SCAN_WIDTH = 8
SCAN_LOWEST, SCAN_HIGHEST, SCAN_ORIGIN = range(5, SCAN_WIDTH)
