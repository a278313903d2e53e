# What the library and the programs may assume of the process and the system around them.
test('fork-batch',
     executable('test-fork-batch', 'test_fork_batch.c',
                include_directories: public_include,
                dependencies: [cmocka, openmp, libm, cc.find_library('dl', required: false)]),
     args: libsvms.get_shared_lib(), suite: 'hosts', timeout: 120)

if build_offline and get_option('table') == '' and meson.can_run_host_binaries()
  test('programs', python,
       args: ['-B', '-m', 'pytest', '-q', files('test_programs.py')],
       env: {'SVMS_ONLINE': svms_online.full_path(), 'SVMS_OFFLINE': svms_offline.full_path()},
       depends: [svms_online, svms_offline, default_table],
       suite: 'hosts', timeout: 300)
endif
