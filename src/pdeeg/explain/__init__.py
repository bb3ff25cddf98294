"""What a model has learned, as sections of a page.

A model's ``explanation`` names a module here, whose ``explain(folds, page, marks)`` adds those sections.
"""
