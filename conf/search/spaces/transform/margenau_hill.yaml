# What a search tries with transform=margenau_hill.
transform:
  n_rows: ["${by_size:32,146}", "${by_size:16,73}"]
