"""The five papers, each a recipe over the layers below."""
