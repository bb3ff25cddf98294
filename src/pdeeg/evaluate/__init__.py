"""Splits, cross-validation and metrics: how well does a model do on people it has never seen?"""
