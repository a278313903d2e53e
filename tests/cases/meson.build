# These expect the default table.
if build_offline and get_option('table') == '' and meson.can_run_host_binaries()
  foreach name : ['bad_input', 'check', 'tolerance', 'examples', 'field_problems', 'fit',
                  'saved_files', 'benchmarks', 'physics']
    test('cases-' + name, python,
         args: ['-B', '-m', 'pytest', '-q', files('test_' + name + '.py')],
         env: {'SVMS_ONLINE': svms_online.full_path()},
         depends: [svms_online, default_table],
         suite: 'cases', timeout: 300)
  endforeach
endif
