"""Figures and HTML, from results already computed."""
