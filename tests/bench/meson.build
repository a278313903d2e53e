lapack = dependency('lapack', required: get_option('tests'))
if not lapack.found() or not build_offline or not meson.can_run_host_binaries()
  subdir_done()
endif

bench_dep = declare_dependency(
  link_with: static_library('bench-support', 'baseline.c', 'measure.c',
                            dependencies: [libsvms_static_dep, lapack]),
  dependencies: [libsvms_static_dep, lapack])

foreach name, argument : {'commands': svms_online, 'library': default_table,
                          'lookup': default_table, 'error_map': default_table}
  benchmark(name, executable('bench-' + name, name + '.c', dependencies: bench_dep),
            args: argument, depends: default_table, timeout: 600)
endforeach

foreach name : ['forcing', 'scaling', 'sweep']
  benchmark(name, python, args: ['-B', files(name + '.py'), svms_online], depends: default_table,
            timeout: 600)
endforeach
