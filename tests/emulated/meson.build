# The tests of the kernels again, with eight lanes but without AVX-512, so that every machine tests
# that code. The linker takes these kernels in place of the libraries' own, which have their names.
if 'avx512' not in instruction_sets or not is_variable('solver_support')
  subdir_done()
endif

emulated = declare_dependency(sources: 'processor.c',
                              compile_args: ['-DSVMS_LANES=8', '-DSVMS_SET=avx512', '-O1'],
                              include_directories: include_directories('.'),
                              link_args: '-Wl,--wrap=svms_processor_runs')

test('solver-kernels-emulated',
     executable('test-solver-kernels-emulated', '../solver/test_kernels.c',
                '../../online/solver/kernel/kernel.c',
                '../../online/solver/legendre/kernel/kernel.c',
                link_with: solver_support, dependencies: [emulated, libsvms_static_dep, cmocka]),
     env: {'SVMS_TABLES': default_table.full_path()}, depends: default_table,
     suite: 'solver', timeout: 240)

if build_offline
  test('table-kernels-emulated',
       executable('test-table-kernels-emulated', '../tables/test_kernels.c',
                  '../../offline/deflate.c', '../../offline/tile_kernel.c',
                  c_args: reproducible, dependencies: [emulated, offline_dep, cmocka]),
       suite: 'tables', timeout: 120)
endif
