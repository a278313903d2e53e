simulation_sources = files(
  'model.c',
  'sampling.c',
  'schedule.c',
  'warnings.c',
)
