# The cleaned signal itself: channel x time.
_target_: pdeeg.transforms.raw.Raw
relative: true # divide each channel by its SD in the window; false: microvolts
