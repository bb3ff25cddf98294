"""DVC: the stages of ``dvc.yaml``, and the study folder that `pdeeg init` makes."""
