# Every combination, inside each fold. What is searched is in spaces/; see it with --cfg.
sampler: grid
trials: null # the defaults, then points in a random order up to this many; null: all
folds: 3 # inner folds of the training people; fewer if a class has fewer people
batch: 4 # trials that are proposed together, and can run side by side
prune: null # end a trial that is behind the median after an inner fold; null: for networks only
storage: null # a database URL; null: an SQLite file for each fold, kept with the run
