"""`pdeeg study night_patterns`: its recipe, and the tables and figures that only it has.

Our choices where the paper is silent:

- Scales: 12 an octave, to a quarter octave past each end. A parabola through the log magnitudes locates each maximum.
  On simulated noise, a grid of 64 an octave changes no band's count by more than about 3%.
- The wavelet's gain: Equal amplitudes give equal magnitudes, so a sine's ridge lies at its frequency.
- Two ridges near one maximum: The older takes it.
- Silence: Maxima below 2e-6 of the signal's local swing are rounding, and are ignored.
- A pattern across windows: It stays whole, and counts in the window where it starts.
- A person's duration: The mean over all their patterns in the band. In an item of `transform=patterns`, a band without
  one has 0.

A pattern ends at a rejected window, at a break in the recording, and at the end of a bout if ``data.stages`` is set.
The paper's tolerance of 0.0008 s applies from one sample to the next, which is why counts depend on the rate.
Hypnograms serve only for the shares of the stages. No exact p reaches 0.001 with two groups of six or fewer.

Duration is the life of the ridge. For planted bursts at 2, 13 and 38 Hz, sampled at 250 Hz, against a background of:

- Silence: A ridge outlives its burst by about one period at each end. Abrupt edges add faint patterns of up to about
  two periods.
- White noise, with a deviation of a fifth of the amplitude: One long pattern a burst. It runs on into the background,
  mostly by 1 to 6 periods and at times by nearly 20.
- Either, with `min_amplitude` at half the burst's: One pattern a burst and no other, within one period of its length
  and 0.5% of its frequency.
"""
