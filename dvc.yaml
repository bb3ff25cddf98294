# Settings are in params.yaml; docs/pipeline.md is the manual.
stages:
  # Later stages depend on their own resolved config, not on conf/, so an edit reruns only what it changes.
  configure:
    cmd: pdeeg pipeline configure
    deps:
      - conf
      - src/pdeeg/config
      - src/pdeeg/pipeline
    params:
      - params.yaml:
    outs:
      - pipeline/configs

  data:
    foreach: ${simulate}
    do:
      cmd: pdeeg simulate data/${item} --from pipeline/configs/data.yaml
      deps:
        - pipeline/configs/data.yaml
        - src/pdeeg/base
        - src/pdeeg/data
      outs:
        - data/${item}

  transform:
    foreach: ${transforms}
    do:
      cmd: pdeeg pipeline transform ${key}
      deps:
        - ${data.root}
        - pipeline/configs/transforms/${key}.yaml
        - src/pdeeg/base
        - src/pdeeg/data
        - src/pdeeg/signal
        - src/pdeeg/targets
        - src/pdeeg/transforms
      outs:
        - pipeline/features/${key}:
            persist: true # after a pull, this may be the only copy of features that are still needed

  train:
    foreach: ${models}
    do:
      cmd: pdeeg pipeline train ${key}
      deps:
        - ${data.root}
        - pipeline/configs/models/${key}.yaml
        - pipeline/features/${item.transform}
        - src/pdeeg
      outs:
        - pipeline/runs/${key}
        - pipeline/results/${key}/curve.vl.json
      metrics:
        - pipeline/results/${key}/metrics.json
      plots:
        - pipeline/results/${key}/curve.csv: # ROC, predicted against observed, or Kaplan-Meier
            template: pipeline/results/${key}/curve.vl.json
            title: ${key} on ${data.root}
        - pipeline/results/${key}/figures

  compare:
    cmd: pdeeg pipeline compare
    deps:
      - pipeline/runs
      - src/pdeeg
    params:
      - models
    outs:
      - pipeline/leaderboard
