# The package as the build folder holds it. The suites cluster and wheel are slow and need more
# packages, so they run only under --setup full.
if get_option('commands') and build_extension and build_offline and get_option('table') == ''
  foreach name, parts : {'python': ['test_solve.py', 'test_fields.py', 'test_fitting.py',
                                    'test_physics.py', 'test_sweep.py'],
                         'cluster': ['test_cluster.py']}
    test(name, python,
         args: ['-B', '-m', 'pytest', '-q', files(parts)],
         env: {'SVMS_ONLINE': svms_online.full_path(),
               'PYTHONPATH': meson.project_build_root() / 'online/python',
               'PYTHONDONTWRITEBYTECODE': '1'},
         depends: [svms_online, default_table, package_files],
         suite: name, timeout: 300)
  endforeach
endif

test('wheel', python, args: ['-B', '-m', 'pytest', '-q', files('../install/test_wheel.py')],
     suite: 'wheel', priority: 1, timeout: 900)
add_test_setup('quick', exclude_suites: ['cluster', 'wheel'], is_default: true)
add_test_setup('full')
