text_sources = files(
  'cell.c',
  'csv.c',
  'date.c',
  'decimal.c',
  'growable.c',
  'lines.c',
  'list.c',
  'number.c',
  'text.c',
)
