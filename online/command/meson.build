# The way from the installed program to its table, which stays true when the tree is moved.
bin_parts = (get_option('prefix') / get_option('bindir')).split('/')
table_parts = (get_option('prefix') / get_option('datadir') / 'svms/svms-table.h5').split('/')
shared_parts = 0
installed_table = []
foreach part : bin_parts
  if installed_table.length() == 0 and part == table_parts.get(shared_parts, '/')
    shared_parts += 1
  else
    installed_table += '..'
  endif
endforeach
foreach index : range(shared_parts, table_parts.length())
  installed_table += table_parts[index]
endforeach

svms_online = executable(
  'svms-online',
  'arguments.c',
  'checkpoint.c',
  'compare.c',
  'fit.c',
  'fit_report.c',
  'job.c',
  'main.c',
  'points.c',
  'report.c',
  'run.c',
  'summary.c',
  'sweep.c',
  'table_search.c',
  c_args: ['-DSVMS_BINDIR="@0@"'.format('/'.join(bin_parts)),
           '-DSVMS_INSTALLED_TABLE="@0@"'.format('/'.join(installed_table)),
           '-DSVMS_BUILT_TABLE="../../tables/svms-table.h5"'],
  dependencies: layers_dep,
  install: true)
meson.override_find_program('svms-online', svms_online)
install_man('svms-online.1')
