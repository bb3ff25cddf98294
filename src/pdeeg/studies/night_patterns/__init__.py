"""`pdeeg study night_patterns`: its recipe, and the tables and figures that only it has.

Our choices where the paper is silent:

- Scales: 12 an octave, to a quarter octave past each end. A parabola through the log magnitudes locates each maximum.
  On simulated noise, a grid of 64 an octave changes no band's count by more than about 3%.
  The grid's end matters more: one that goes on to 80 Hz has 27% fewer patterns at 38 to 40 Hz, and 13% fewer at 32 to
  34 Hz. So compare only runs with one ``transform.fmax``.
- The rate: The paper's tolerance of 0.0008 s applies from one sample to the next, so counts depend on the rate. Ridges
  are followed at about 512 Hz, whatever the recording's rate, with the tolerance in proportion.
- Filters: No low-pass, as the wavelet at 40 Hz reaches past 60 Hz. The notch stays, or hum would take the ridges near
  it. Bands that a cohort's own rate or filters distort are marked, by the rules of `pdeeg.transforms.pattern_limits`.
- Duration: A ridge's steps times their length, which is one step more than from its first to its last.
- A percent difference: Between two groups' medians, as a share of the earlier class's.
- Two ridges near one maximum: The older takes it.
- Silence: Maxima below 2e-6 of the signal's local swing are rounding, and are ignored.
- A pattern across windows: It stays whole, and counts in the window where it starts.
- A person's duration: The mean over all their patterns in the band. In an item of `transform=patterns`, a band without
  one has 0.

A pattern ends at a rejected window, at a break in the recording, and at the end of a bout if ``data.stages`` is set.
The wavelets are the paper's, of equal energy, so a sine's ridge lies 1.2% below its frequency.
Hypnograms serve only for the shares of the stages. No exact p reaches 0.001 with two groups of six or fewer.

Duration is the life of the ridge. For planted bursts at 2, 13 and 38 Hz, sampled at 250 Hz, with the defaults of
`pdeeg.signal.wavelet_patterns`, against a background of:

- Silence: A ridge outlives its burst by about one period at each end. Abrupt edges add faint patterns of up to about
  two periods.
- White noise, with a deviation of a fifth of the amplitude: One long pattern a burst. It runs on into the background,
  mostly by 1 to 6 periods and at times by nearly 20.
- Either, with `min_amplitude` at half the burst's: One pattern a burst and no other, within one period of its length
  and 0.5% of its frequency.
"""
