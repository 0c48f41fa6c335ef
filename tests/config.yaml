cases: [2]
simulation:
  estimated: {replicates: 4, shard_size: 2, sample_sizes: [25]}
  defaults: {replicates: 2, shard_size: 2, sample_sizes: [30]}
  rules: {replicates: 2, shard_size: 2, sample_sizes: [30]}
  dimensions: {replicates: 2, shard_size: 2, sample_sizes: [40], dimensions: [1, 2]}
  regression: {replicates: 2, shard_size: 2, sample_sizes: [30]}
