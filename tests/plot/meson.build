# These expect the default table.
if build_offline and get_option('table') == '' and meson.can_run_host_binaries()
  foreach name, parts : {'svms-plot': ['test_drawn.py', 'test_fit_drawn.py', 'test_measured.py',
                                       'test_program.py'],
                         'reproduction': ['test_reproduction.py'],
                         'tutorial': ['test_tutorial.py']}
    test(name, python,
         args: ['-B', '-m', 'pytest', '-q', files(parts)],
         env: {'SVMS_ONLINE': svms_online.full_path(),
               'SVMS_DEFAULT_TABLE': default_table.full_path()},
         depends: [svms_online, default_table],
         suite: 'plot', timeout: 300)
  endforeach
endif
