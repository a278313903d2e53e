formula_sources = files(
  'formula.c',
  'functions.c',
  'switches.c',
  'syntax.c',
)
