"""`pdeeg study holo_hilbert`: its recipe, and the tables and figures that only it has.

Our choices where the paper is silent:

- Neighbours in a spectrum: The next octave along one axis. The trend row lies next to the slowest modulation.
- Which scores are correlated: Every numeric participant column, in each class alone and in early and late patients.
  The report names the columns and groups that are left out.
- Figure 1: The first person's last clean epoch at Oz, or else O1, O2, Pz or the first channel; and its IMF nearest
  to 10 Hz.
- What the classifiers see: The spectra, not closed minus open: one of each recording, or of each condition where the
  cohort's reader sets them apart, as for the public cohorts.

Closed minus open needs both events in three people of each class. Otherwise the spectra themselves are tested, as
shares of each channel's power, and the report says so. As in the paper, a Hoehn and Yahr stage above 2 is late. Rank
tests, Holm's correction over the scores and the band-power baseline are additions.

``size=paper`` keeps the recordings' rate up to 2,500 Hz with no low-pass filter, so high gamma is whole from 256 Hz and
the octave above it from 512 Hz. It uses those of the paper's 26 channels that the cohort has, but for Fz: as the
reference, that is flat.

Where one tree separates the training people, as it often does in a small cohort, boosting only repeats that tree.
LogitBoost and GentleBoost then give the same scores.

The spectra:

- Sifting: 10 sifts a mode, in single precision; natural cubic splines, level with the nearest extremum at each edge, or
  through the edge sample if that lies outside.
- Last IMF: A residue with under 3 extrema, or log2(samples) IMFs.
- Noise: 0.2 of the residue's SD, in pairs of opposite sign. All epochs share it (`transform.seed`), so workers and
  order change nothing.
- Amplitude: One spline through the peaks, not repeated normalisation. A peak's height is that of the sinusoid through
  its three samples, so coarse sampling does not show as AM.
- Frequency: The phase's slope over half the IMF's mean period.
- Bands: `hhsa`: octaves from 0.5 Hz, named by geometric centre, and in this report as the paper names them; those
  wholly above Nyquist or the low-pass filter are left out. `holo_spectrum`: quarter octaves, or `edges=`.
- AM: Below 0.5 Hz it joins the trend row. In its carrier's band or above it is dropped.
- Log ratio: The natural log of a cell's mean power in squared microvolts, at least log(1e-6), which every impossible
  cell holds. The paper divides by a group's average, which cancels in closed minus open and would need the labels.
  Outside this study, `hhsa` takes a cell's share of its channel's total (`transform.relative`).

Noise that splits a rhythm between IMFs lowers its summed squared amplitude: a simulated pure 20 Hz tone keeps 100% at
95 Hz, 83% at 250 Hz and 53% at 500 Hz. A strong rhythm that strays into faster IMFs also raises their carriers' cells.
In one simulated epoch, adding 20 microvolts of alpha to a 1/f background multiplied low gamma by 6 at 128 Hz with 4
trials, and by 18 at 2,500 Hz with 50. So do not read a change of beta or gamma beside one of alpha as a
separate finding.
"""
