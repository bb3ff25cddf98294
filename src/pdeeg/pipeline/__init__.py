"""DVC: the stages of ``dvc.yaml``, and the study folder that `pdeeg init` makes.

The stages, with what each writes under ``pipeline/``:

- `configure`: `configs/`, one resolved config per transform and model. It runs again when `params.yaml` or `conf/`
  changes.
- `data`: `../data/demo`, the simulated cohort. It runs again when its settings change.
- `transform@NAME`: `features/NAME`. It runs again when the recordings, the cleaning or that transform's settings
  change.
- `train@NAME`: `runs/NAME`, an ordinary run's folder; `results/NAME`, its headline scores and plots. It runs again when
  its features or its own config change.
- `compare`: `leaderboard/`, from the folders of the models in `params.yaml`. It runs again when a run or the list of
  models changes.

DVC does not compose Hydra configs, so each stage depends on the config that it resolves to, and on the code that it
runs. In a study folder that code is known by the stage ``stamp``, which runs every time: a change to pdeeg reruns all
stages, and one to ``plugins/`` every transform and model. A study's ``conf/`` adds to pdeeg's, and replaces files of
the same name.

For a table of features, ``data.root`` is one folder, and models still name a transform, whose stage computes nothing. A
temporary checkout uses its own ``conf/`` and ``plugins/``, and the study's cache and MLflow database.

pdeeg's own ``params.yaml`` gives VGG-16 random weights, so that nothing is downloaded. For transfer learning, set its
``weights`` to ``imagenet``, and remove its ``resize`` and ``epochs``.
"""
