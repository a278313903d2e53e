output_sources = files(
  'archive.c',
  'checkpoint_file.c',
  'csv_output.c',
  'result.c',
  'scales.c',
  'slab.c',
  'sweep_columns.c',
)
