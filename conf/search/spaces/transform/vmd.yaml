# What a search tries with transform=vmd.
transform:
  alpha: ["${by_size:4096.0,500.0}", "${by_size:16384.0,2000.0}"]
