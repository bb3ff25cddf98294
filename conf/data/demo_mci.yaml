# The patients of demo_sleep: without mild cognitive impairment against with it.
defaults:
  - demo_sleep
  - _self_

classes: [pd, pd_mci]
n_per_group: 18 # 36 people, as in the paper
duration: 600 # seconds a person
effect: 3.0 # at 1, the two groups of patients overlap too much for so few people to tell from chance
