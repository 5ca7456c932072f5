"""Minimise a sum of squares S over the parameters of a form, and find profile intervals.

The mass-balance fit and least squares on X differ only in their S. Each gives it as an
`objective.Objective`, and all that follows is shared:

1. `blocks` lays isotherms of like length side by side, each in units that suit it.
2. `box` replaces the parameters, which may be 0 or infinite, by coordinates with finite bounds.
3. `minimum` runs `solver` from several starts, and `limits` sees whether the best curve is a limit
   of the form.
4. `profile` finds the ends of the intervals.
5. `fits` gathers the results of all blocks, in the user's units.

Python's overhead would dominate such small problems, so thousands are solved at once. They lie
along the last axis of every array. A *column* is an isotherm's place in its block, and a *trial*
is one set of coordinates that is tried for one column.
"""
