# @package _global_
# One named row for each recording, condition and sleep stage: power, coupling, variability and clinical markers.
transform:
  _target_: pdeeg.transforms.markers.Markers
  clinical: true # also the alpha peak, aperiodic fit, slowing ratios, beta bursts, entropy and wPLI
  stages: ${oc.select:data.stages,null} # with N2 or N3, also spindles and slow waves
