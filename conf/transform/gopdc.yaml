# @package _global_
# Directed connectivity (gOPDC) between all channels, per band.
preprocess:
  window: 10.0 # each window gets an autoregressive model of its own
  overlap: 0.5

transform:
  _target_: pdeeg.transforms.gopdc.Gopdc
  bands: {theta: [4, 8], alpha: [8, 13], beta: [13, 30], gamma: [30, 45]} # Hz
  layout: ${oc.select:model.layout,stack} # stack: an item holds all bands; images: an item for each band
  stretch: 60.0 # seconds whose windows are averaged into an item
  order: null # lags of the model; null: the lowest BIC
  max_order: 20 # the most that BIC may choose
  band_pass: true # filter each band before its fit, as the paper does; false: one fit to the whole signal
