"""The numbers that the assignment takes and returns. Importing them compiles nothing."""

HUNGARIAN, AUCTION, AUTO, WARM = range(4)
SOLVED, INFEASIBLE, STOPPED, UNUSUAL = range(4)
BLOCKED = -3  # as a row's column: the row is among those that have too few columns
UNPROVEN = 2**15  # in place of a proof's exponent
HUGE = 2.0**960  # beyond this, prices and path lengths could overflow
WIDTH = 8  # doubles in a vector
