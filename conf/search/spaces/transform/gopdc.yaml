# What a search tries with transform=gopdc.
transform:
  order: [null, 5]
