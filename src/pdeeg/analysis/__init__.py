"""Group statistics, clinical regression and explanations. The unit of analysis is always the person."""
