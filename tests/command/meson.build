test('decimal',
     executable('test-decimal', 'test_decimal.c', '../../online/text/decimal.c',
                include_directories: project_include, dependencies: [cmocka, libm]),
     suite: 'command')

# These expect the default table.
if build_offline and get_option('table') == '' and meson.can_run_host_binaries()
  foreach name : ['arguments', 'checkpoints', 'compare', 'data', 'growth', 'outputs', 'schedule', 'sweep']
    test('online-' + name, python,
         args: ['-B', '-m', 'pytest', '-q', files('test_' + name + '.py')],
         env: {'SVMS_ONLINE': svms_online.full_path()},
         depends: [svms_online, default_table],
         suite: 'command', timeout: 300)
  endforeach
endif
