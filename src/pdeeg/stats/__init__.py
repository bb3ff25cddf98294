"""`pdeeg stats`: group differences and clinical correlations. The unit of analysis is always the person."""
