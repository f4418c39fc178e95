"""Ways to the probability that a formula of random variables is 0 or less.

All but `fosm` work in standard normal space, where a set of points is an array with a column for each.
"""
