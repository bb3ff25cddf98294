"""`pdeeg study holo_hilbert`: its recipe, and the tables and figures that only it has.

Our choices where the paper is silent:

- Hoehn and Yahr 2.5 is early disease, and 3 is late.
- Neighbours in a spectrum: The next octave along one axis. The trend row lies next to the slowest modulation.
- Whose scores are correlated: Each class alone.
- What the classifiers see: The spectra, not closed minus open: one of each recording, or of each condition where the
  cohort's reader sets them apart, as for the public cohorts.

Closed minus open needs both events in three people of each class. Otherwise the spectra themselves are tested, and the
report says so. Rank tests are an addition.

The spectra:

- Sifting: 10 sifts a mode, in single precision; natural cubic splines, level with the nearest extremum at each edge, or
  through the edge sample if that lies outside.
- Last IMF: A residue with under 3 extrema, or log2(samples) IMFs.
- Noise: 0.2 of the residue's SD, in pairs of opposite sign. All epochs share it (`transform.seed`), so workers and
  order change nothing.
- Amplitude: One spline through the peaks, not repeated normalisation. A peak's height is that of the sinusoid through
  its three samples, so coarse sampling does not show as AM.
- Frequency: The phase's slope over half the IMF's mean period.
- Bands: `hhsa`: octaves from 0.5 Hz, named by geometric centre; those wholly above Nyquist or the low-pass filter are
  left out. `holo_spectrum`: quarter octaves, or `edges=`.
- AM: Below 0.5 Hz it joins the trend row. In its carrier's band or above it is dropped.
- Log ratio: The natural log of a cell's share of its channel's total, at least log(1e-6), which every impossible cell
  holds. The paper scales by a group's average, which would need the labels.

Noise that splits a rhythm between IMFs lowers its summed squared amplitude: a simulated pure 20 Hz tone keeps 100% at
95 Hz, 83% at 250 Hz and 53% at 500 Hz.
"""
