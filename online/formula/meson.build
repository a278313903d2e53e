formula_sources = files(
  'bounds.c',
  'evaluator.c',
  'formula.c',
  'functions.c',
  'partition.c',
  'program.c',
  'switches.c',
  'syntax.c',
  'tameness.c',
)
