# How each recording is cleaned. The defaults adapt to the cohort's rate and channels.
_target_: pdeeg.data.preprocess.Preprocess
channels: null # such as [O1,O2]; null: every EEG channel of the montage
montage: usual # usual: odd files are mended or left out, and a test site has no say; shared: what every file has
max_missing: 0.25 # the share of the channels that a recording may lack, and that is then interpolated
reference: auto # average (of all shared channels), none, or electrodes; auto: average from 8 channels up, else none
sfreq: null # resample to this rate (Hz); null: the montage's rate, up to max_sfreq
max_sfreq: 128.0 # Hz
l_freq: 0.5 # high-pass edge (Hz); null: no filter
h_freq: 45.0 # low-pass edge (Hz), left out where it reaches 90% of half the rate; null: no filter
notch: auto # mains frequency (Hz), removed with its harmonics; auto: as the BIDS sidecar says, else 50 and 60; null: off
window: 4.0 # seconds
overlap: 0.0 # share of a window that the next one repeats
reject: 500.0 # drop a window in which a channel swings more than this (microvolts, peak to peak); null: keep it
flat: 0.1 # drop a window in which a channel swings less than this (microvolts)
repair: true # rebuild channels that are flat, clipped or too large throughout from their neighbours
ica: false # take out artefact components, found in each recording by ICA; true: eye and muscle, by rules; iclabel: by ICLabel
