simulation_sources = files(
  'context.c',
  'growth.c',
  'march.c',
  'model.c',
  'sampling.c',
  'schedule.c',
  'warnings.c',
)
