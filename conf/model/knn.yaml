# @package _global_
# A vote of the nearest training items.
model:
  _target_: pdeeg.models.classical.neighbours.Neighbours
  n_neighbors: null # null: the square root of the number of training items
  vote: distance # nearer items count more; or uniform
