# What the library and the programs may assume of the process and the system around them.
test('fork-batch',
     executable('test-fork-batch', 'test_fork_batch.c',
                include_directories: public_include,
                dependencies: [cmocka, openmp, libm, cc.find_library('dl', required: false)]),
     args: libsvms.get_shared_lib(), suite: 'hosts', timeout: 120)

if build_offline and get_option('table') == '' and meson.can_run_host_binaries()
  test('open-table',
       executable('test-open-table', 'test_open_table.c',
                  dependencies: [libsvms_static_dep, cmocka]),
       args: default_table, suite: 'hosts', timeout: 120)
  dump_table = executable('dump-table', 'dump_table.c', dependencies: libsvms_static_dep)
  test('table-layouts', python,
       args: ['-B', '-m', 'pytest', '-q', files('test_layouts.py')],
       env: {'SVMS_DUMP_TABLE': dump_table.full_path(), 'SVMS_OFFLINE': svms_offline.full_path()},
       depends: [dump_table, svms_offline],
       suite: 'hosts', timeout: 300)
  test('programs', python,
       args: ['-B', '-m', 'pytest', '-q', files('test_programs.py')],
       env: {'SVMS_ONLINE': svms_online.full_path(), 'SVMS_OFFLINE': svms_offline.full_path()},
       depends: [svms_online, svms_offline, default_table],
       suite: 'hosts', timeout: 300)
endif
