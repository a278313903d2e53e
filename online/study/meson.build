study_sources = files(
  'norms.c',
  'reference.c',
  'sweep_group.c',
  'sweep_task.c',
  'sweep_worker.c',
)
