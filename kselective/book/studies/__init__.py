"""The book's analyses: one for each transition, shared by its figure, its table and the scorecard.

A study takes a notebook's :class:`~kselective.notebook.Run`, so it needs the book's checkout.
"""
