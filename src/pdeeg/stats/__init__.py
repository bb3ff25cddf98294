"""`pdeeg stats`: group differences and clinical correlations. The unit of analysis is always the person.

Each contrast is the later class minus the earlier. The designs are:

- Paired, if three or more people have both labels: paired t with signs flipped, Cohen's d_z, and Wilcoxon's test.
- Independent, with three or more of each class: Student's t with labels permuted, Cohen's d, and Mann-Whitney's test.
- Correlation, if a score varies over eight or more people of a class: Pearson's r within that class.

Every numeric participant column is a score, but for identifiers and the column of the classes. The report names each
column that is left out, with the reason, and corrects the scores' tests for their number by Holm's method.

Where both designs are possible, the one with more people in its smaller group is taken, and the report counts those
left out. Where neither is, the command stops. Five pairs, or three people against three, cannot reach p < 0.05 and get
a warning.

Features are neighbours if they differ along one axis only: by a nearby channel, or by one step, such as to the next
band listed. Distances are those of MNE's 10-05 template, with 3% of slack: C3 is 74 mm from Cz and C4 is 76 mm, so a
strict 75 mm would make a 10-20 cap lopsided. A channel without a standard name has no neighbour.

Clusters are weighed by their sum of t. The folder ``tables/`` has a row for each cluster, feature and rank test.
"""
