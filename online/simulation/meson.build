simulation_sources = files(
  'context.c',
  'growth.c',
  'march.c',
  'model.c',
  'panels.c',
  'plan.c',
  'projected_data.c',
  'projection.c',
  'sampling.c',
  'schedule.c',
  'warnings.c',
  'work.c',
)
