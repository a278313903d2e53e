text_sources = files(
  'csv.c',
  'decimal.c',
  'growable.c',
  'lines.c',
  'list.c',
  'number.c',
  'text.c',
)
