"""Markers per person: one named row for a whole recording, or for each of its conditions and sleep stages.

Good windows are summed four minutes at a time, so memory does not grow with a recording.

Gaussian filters a quarter of an octave apart, from 2 to 38 Hz and with an SD of 15% of their frequency, give analytic
signals. Moments whose power over the head is above 8 times the median are left out; with few channels that takes the
strongest bursts too. A column is `<channel>_<view>_<frequency>Hz`. Pairs of channels get the mean of three frequencies.

- `power`, `relative_power` (channel, head): log10 µV²; and as a share of all frequencies.
- `topography` (channel): Power less its mean over channels.
- `envelope_sd` (channel, head): SD of the log envelope.
- `power_sd`, `burstiness` (channel): SD of log power between 2 s blocks; log of mean power less mean log power.
- `cross_real`, `cross_imaginary` (pair): Matrix logarithm of the cross-spectrum, shrunk 1%.
- `envelope_correlation` (pair): Correlation of log envelopes.

The clinical markers, one for each channel:

- `alpha_peak`, `aperiodic_exponent`, `aperiodic_offset`: specparam, 2 to 40 Hz. Without a fitted peak from 6 to 13 Hz,
  the highest point above the aperiodic fit.
- `theta_alpha_ratio`, `slow_fast_ratio`: log10 of theta over alpha, and of delta and theta over alpha and beta.
- `beta_burst_rate`, `beta_burst_duration`: The 20 Hz envelope above its 75th percentile for 0.1 s or more.
- `permutation_entropy`, `spectral_entropy`: antropy.
- `wpli_<band>`: MNE-Connectivity's debiased squared wPLI over 2 s epochs, averaged over the other channels.
- `spindle_*`, `slow_wave_*`: YASA, if `data.stages` has N2 or N3. Needs the `sleep` extra.
"""

from pdeeg.transforms.markers.transform import Markers

__all__ = ["Markers"]
