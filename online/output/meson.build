output_sources = files(
  'archive.c',
  'archive_file.c',
  'archive_memory.c',
  'checkpoint_file.c',
  'comparison_file.c',
  'csv_output.c',
  'overwrite.c',
  'result.c',
  'scales.c',
  'slab.c',
  'sweep_columns.c',
  'sweep_result.c',
)
