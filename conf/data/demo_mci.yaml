# The patients of demo_sleep: without mild cognitive impairment against with it.
defaults:
  - demo_sleep
  - _self_

classes: [pd, pd_mci]
