"""`pdeeg study sleep_mci`: its recipe, and the tables and figures that only it has.

Our choices where the paper is silent:

- Wavelet scales: Log-spaced from 0.5 Hz to 0.4 of the sampling rate; Morlet with `omega0` = 2π.
- VMD's penalty and start: 2000, and evenly spaced centres, as in vmdpy; at most 500 iterations.
- Scaling of a VMD image: From its minimum and maximum to 0 and 1.
- Hidden dense layers of `vmd_cnn`: Four: Table 3 says three and lists four.
- The grid's values: The paper gives only the winners, which `size=paper` spans: 25 or 100 epochs, Adam or SGD, a rate
  of 1e-5 or 1e-4, batches of 8 or 32. Compact: 5 or 10 epochs, 3e-4 or 3e-3, 16 or 64.
- What the folds divide: People. The counts of Table 7 point to images, so that split is run too and marked as leaky.
- Grad-CAM's class: The true one. ``size=paper`` follows its logit, as published; compact, that less the mean logit.
- Windows that are mapped: Up to 16 of each held-out person, right or wrong. The one shown has its class's median
  probability.
- A class's mean map: The mean of the signed maps, then cut at zero, so that noise cancels.
- Hertz of a mode: Its centre in that window. Maps are interpolated to the median centres before they are averaged.

The paper seems to transform all of a stage at once. We take 30 s within one bout, and cut that into squares, so that no
image joins two bouts and memory does not grow with the night. Modes are an image's rows, where the paper has columns.

A night without a stage is left out of that stage's cells, with a warning. Without a search, ``size=paper`` takes the
settings that the paper found. A search's inner folds are by person, also under the leaky split. Initial weights and the
weighting of classes and people are pdeeg's. The loss in AUC per band is an addition: a band's rows are replaced by
their training mean, without retraining.

The baseline, logistic regression on band power, is an addition too. So are the images that the paper only names as its
next steps (`pdeeg.transforms.wavelet_tree`, `pdeeg.transforms.fourier`): ``study.transforms`` has `cwt_cnn` read them.

Images and maps are drawn for each stage's first channel; `pdeeg explain` on a cell's run gives any other's. Compact
Grad-CAM reads the sixth convolution because it is the last with 16 rows.
"""
