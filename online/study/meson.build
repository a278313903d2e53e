study_sources = files(
  'comparison.c',
  'norms.c',
  'reference.c',
  'run.c',
  'sweep.c',
  'sweep_block.c',
  'sweep_worker.c',
)
